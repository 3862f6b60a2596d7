import { WoodheadError } from '../errors.js';
import { MAX_LIVE_ID_BYTES } from './live-store.js';
import type { LiveDocument } from './live-store.js';

export const isStorableId = (id: string): boolean => id !== '' && Buffer.byteLength(id) <= MAX_LIVE_ID_BYTES;

/** The stored form. The version comes first, where the script in Redis reads it without parsing the rest. */
export function documentToJson({ version, kind, id, value }: LiveDocument): string {
  if (!/^[a-z][a-z-]*$/.test(kind)) throw new RangeError(`"${kind}" is not a kind of live document.`);
  if (!Number.isSafeInteger(version) || version < 0) throw new RangeError(`${version} is not a version.`);
  if (!isStorableId(id)) {
    throw new WoodheadError(
      'input',
      `The id of a ${kind} has ${Buffer.byteLength(id)} bytes. Expected 1 to ${MAX_LIVE_ID_BYTES}.`,
    );
  }
  return JSON.stringify({ version, kind, id, value: value ?? null });
}

/** Leaves out what is missing or has been removed. */
export function documentsFromJson<T>(texts: readonly (string | null | undefined)[]): LiveDocument<T>[] {
  return texts
    .flatMap((text) => (text ? [JSON.parse(text) as LiveDocument<T>] : []))
    .filter((document) => !isRemoval(document));
}

export const inOrderOfId = (a: LiveDocument, b: LiveDocument): number => (a.id < b.id ? -1 : 1);

export const isRemoval = ({ value }: LiveDocument): boolean => value === null || value === undefined;

/** For each kind and id, the places in the list that hold its versions. */
export function placesByDocument(documents: readonly LiveDocument[]): number[][] {
  const places = new Map<string, number[]>();
  documents.forEach(({ kind, id }, at) => {
    const name = `${kind} ${id}`;
    if (!places.get(name)?.push(at)) places.set(name, [at]);
  });
  return [...places.values()];
}
