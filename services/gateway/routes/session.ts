// A browser cannot put a header on an event stream or a download, so it trades its token for a cookie.
import { z } from 'zod';
import { sessionCookie } from '../http/access.js';
import type { Api } from '../http/api.js';
import type { Credentials } from '../http/credentials.js';
import { Refusal } from '../http/refusal.js';

const signInBody = z.strictObject({ token: z.string() });
const SIGN_IN_BYTES = 4096;

export function sessionRoutes(api: Api, credentials: Credentials, sessionMs: number): void {
  const tokensRequired = credentials.areRequired;
  api.route('GET /api/session', { summary: 'What the caller may do.', access: 'anyone' }, ({ request }) => ({
    tokensRequired,
    scope: request.grant?.scope ?? null,
  }));
  api.route(
    'POST /api/session',
    { summary: 'Signs a browser in.', access: 'anyone', body: signInBody, bodyBytes: SIGN_IN_BYTES },
    ({ body, request, reply }) => {
      if (!tokensRequired) return { tokensRequired, scope: 'write' as const };
      const opened = credentials.openSession(body.token.trim(), Date.now() + sessionMs);
      if (!opened)
        throw new Refusal('unauthenticated', "That token is not one of this gateway's. Ask whoever runs it.");
      void reply.header('set-cookie', sessionCookie(request, opened.session, sessionMs));
      return { tokensRequired, scope: opened.scope };
    },
  );
  api.route(
    'DELETE /api/session',
    { summary: 'Signs a browser out.', access: 'anyone', bodyBytes: SIGN_IN_BYTES },
    ({ request, reply }) => {
      void reply.header('set-cookie', sessionCookie(request, '', 0));
      return { tokensRequired, scope: tokensRequired ? null : ('write' as const) };
    },
  );
}
