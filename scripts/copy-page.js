// Puts the live view's markup, styles and icon beside its compiled scripts.
import { cpSync } from 'node:fs';

cpSync('src/web/page', 'dist/web/page', { recursive: true, filter: (path) => !/\.(ts|json)$/.test(path) });
