import { call, session } from '../live/api.js';
import { useAction } from '../live/requests.js';
import { Problem } from '../widgets/notices.js';

export function SignIn() {
  const { run, isBusy, error } = useAction();
  function onSubmit(event: SubmitEvent) {
    event.preventDefault();
    const token = new FormData(event.target as HTMLFormElement).get('token');
    run(async () => session.set(await call('POST /api/session', { body: { token } })));
  }
  return (
    <main>
      <form class="sign-in" onSubmit={onSubmit}>
        <h1>Sign in to Woodhead</h1>
        <div class="fields">
          <label class="wide">
            Access token
            <input
              name="token"
              type="password"
              autocomplete="current-password"
              required
              ref={(input) => input?.focus()}
            />
          </label>
        </div>
        {error && <Problem message={error} />}
        <button class="primary" aria-busy={isBusy}>
          Sign in
        </button>
        <p class="note">
          Whoever runs this gateway has the tokens. A read token is enough to look, and to ask what-if.
        </p>
      </form>
    </main>
  );
}

export function SignOut() {
  const { run, error } = useAction();
  // Reloading also clears the figures that the page holds in memory.
  const signOut = () => run(() => call('DELETE /api/session').then(() => location.reload()));
  return (
    <>
      {error && <Problem message={error} />}
      <button type="button" onClick={signOut}>
        Sign out
      </button>
    </>
  );
}
