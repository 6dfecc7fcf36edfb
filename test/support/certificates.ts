import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { scratchFolder } from './cleanup.ts';

/** A private CA, with a certificate for the broker and one for a client. Gives the path of each file by its name. */
export function makeCertificates() {
  const folder = scratchFolder();
  const openssl = (...args) => execFileSync('openssl', args, { cwd: folder, stdio: 'pipe' });
  const make = (name, ...more) => {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-keyout', `${name}.key`];
    openssl('req', '-x509', ...key, '-out', `${name}.crt`, '-subj', `/CN=${name}`, ...more);
  };
  const signed = ['-CA', 'ca.crt', '-CAkey', 'ca.key', '-addext', 'basicConstraints=CA:FALSE'];
  make('ca');
  make('broker', ...signed, '-addext', 'subjectAltName=IP:127.0.0.1');
  make('client', ...signed);
  return { file: (name) => join(folder, name), openssl };
}
