import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const MATHEMATICS = [
  'mortgage',
  'market',
  'hazard',
  'rates',
  'valuation',
  'estimation',
  'simulation',
  'portfolio',
  'alerts',
  'capital',
];
const ADAPTERS = ['formats', 'messaging', 'storage', 'telemetry', 'workers'];
const SERVICES = ['feeder', 'tracker', 'pricer', 'publisher', 'monitor', 'gateway', 'cli'];

const forbid = (files, patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });
const noServices = { regex: '/services/', message: 'The library does not import services.' };

export default tseslint.config(
  { ignores: ['dist', '.cache', '.woodhead'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['shared/**/*.ts', 'services/**/*.{ts,tsx}'],
    ignores: ['shared/valuation/kernel/assembly/**'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
    },
  },
  {
    files: ['services/gateway/dashboard/browser/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector:
            ':matches(Identifier, JSXIdentifier)[name=/^(dangerouslySetInnerHTML|innerHTML|outerHTML|insertAdjacentHTML)$/]',
          message: "Pool ids, loan ids and reasons are users' text, and never become markup.",
        },
      ],
    },
  },
  { files: ['test/dashboard/**'], languageOptions: { globals: globals.browser } },
  forbid(['shared/**'], [noServices]),
  forbid(
    MATHEMATICS.map((folder) => `shared/${folder}/**`),
    [
      noServices,
      { regex: `^(\\.\\./)+(${ADAPTERS.join('|')})/`, message: 'The mathematics imports no adapter.' },
      { regex: '^node:(?!crypto$)', message: 'The mathematics does no I/O.' },
    ],
  ),
  ...SERVICES.filter((service) => service !== 'cli').map((service) =>
    forbid(
      [`services/${service}/**`],
      [
        {
          regex: `^(\\.\\./)+(${SERVICES.filter((other) => other !== service).join('|')})/`,
          message: 'Services do not import each other; the CLI composes them.',
        },
      ],
    ),
  ),
);
