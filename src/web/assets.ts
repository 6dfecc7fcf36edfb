import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { HttpError } from './http.ts';

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** The page's files, and the one module that it shares with the daemon. Paths are as in dist/, so its imports hold. */
const OWN = /^\/(web\/page\/[a-z-]+\.(js|css|svg)|calibration\/steps\.js)$/;
const UPLOT = /^\/uplot\/(uPlot\.iife\.min\.js|uPlot\.min\.css)$/;

const built = (path: string): string => fileURLToPath(new URL(`..${path}`, import.meta.url));

/** The file behind a path, if it is one of the page's. */
export function assetFile(path: string): string | undefined {
  if (path === '/') return built('/web/page/index.html');
  if (OWN.test(path)) return built(path);
  const name = UPLOT.exec(path)?.[1];
  return name && createRequire(import.meta.url).resolve(`uplot/dist/${name}`);
}

/** Read for each request: the kernel's cache serves as well, and the daemon holds nothing. */
export async function readAsset(file: string): Promise<{ type: string; bytes: Buffer }> {
  try {
    return { type: TYPES[extname(file)], bytes: await readFile(file) };
  } catch {
    throw new HttpError(404, 'the page has no such file');
  }
}
