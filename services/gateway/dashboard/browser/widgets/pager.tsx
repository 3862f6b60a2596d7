import { useQuery } from '../shell/route.js';
import { whole } from '../text/numbers.js';

/** The first row of the page that the address names. */
export function useOffset(pageRows: number): number {
  const page = Number(useQuery('page', '1')[0]);
  return Number.isSafeInteger(page) && page > 1 ? (page - 1) * pageRows : 0;
}

export function Pager({ total, pageRows }: { total: number; pageRows: number }) {
  const offset = useOffset(pageRows);
  const [, setPage] = useQuery('page', '1');
  if (offset === 0 && total <= pageRows) return null;
  const [page, lastPage] = [offset / pageRows + 1, Math.max(Math.ceil(total / pageRows), 1)];
  return (
    <>
      <span class="note" role="status">
        {offset < total &&
          `${whole(offset + 1)}–${whole(Math.min(offset + pageRows, total))} of ${whole(total)}`}
      </span>
      <div class="choice" role="group" aria-label="Pages">
        <button
          type="button"
          disabled={page === 1}
          onClick={() => setPage(String(Math.min(page - 1, lastPage)))}
        >
          Previous
        </button>
        <button type="button" disabled={page >= lastPage} onClick={() => setPage(String(page + 1))}>
          Next
        </button>
      </div>
    </>
  );
}
