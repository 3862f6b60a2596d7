import { BURNOUT } from './published.js';
export const MODERN = { ...BURNOUT, name: 'modern' };
