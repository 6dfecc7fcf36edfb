import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Library } from './libraries.ts';
import { filesIn, write } from './tools.ts';

export interface Release {
  version: string;
  date: Date;
  maintainer: string;
}

const gzip = (content: string | Buffer): Buffer => gzipSync(content, { level: 9 });

/** The manual, the manual page, and the licence of everything that the package carries. */
export function writeDocuments(source: string, root: string, release: Release, carried: Library[]): void {
  const read = (name: string): Buffer => readFileSync(join(source, name));
  const doc = join(root, 'usr/share/doc/tof2mqtt');
  write(join(root, 'usr/share/man/man1/tof2mqtt.1.gz'), gzip(read('packaging/debian/tof2mqtt.1')));
  for (const name of ['README.md', 'CHANGELOG.md', 'DOCS.md']) write(join(doc, name), read(name));
  for (const name of filesIn(join(source, 'docs'))) write(join(doc, 'docs', name), read(join('docs', name)));

  for (const { name, version, notice } of carried) {
    write(join(doc, 'licenses', `${name.replace('@', '').replace('/', '-')}-${version}.txt`), notice);
  }
  const list = carried.map(({ name, version, licence }) => `  ${name} ${version}: ${licence}\n`).join('');
  const heading =
    'The package also carries these. Their notices are in /usr/share/doc/tof2mqtt/licenses,\n' +
    'and the Apache License is in /usr/share/common-licenses/Apache-2.0.';
  write(join(doc, 'copyright'), `${read('LICENSE').toString()}\n${heading}\n\n${list}`);

  const signature = ` -- ${release.maintainer}  ${release.date.toUTCString().replace('GMT', '+0000')}`;
  const entry = `tof2mqtt (${release.version}) stable; urgency=medium\n\n  * CHANGELOG.md, beside this file, lists the changes.\n\n`;
  write(join(doc, 'changelog.gz'), gzip(`${entry}${signature}\n`));
}
