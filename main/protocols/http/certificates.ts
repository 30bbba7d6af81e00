/**
 * The certificate authorities that wasmdock trusts. NODE_EXTRA_CA_CERTS is not enough: a packaged app unsets it before
 * any script runs, as a window and as Node. See `nodeOptions` in
 * https://github.com/electron/electron/blob/v43.4.1/docs/tutorial/fuses.md
 */
import { X509Certificate } from 'node:crypto';
import { rootCertificates } from 'node:tls';
import { DockError } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { derValues, pemBlocks } from '../../../shared/pem.ts';
import { decodeText } from '../../../shared/text.ts';
import { readUserFile } from '../../store/files.ts';

/** Where Debian and its kin, and then Fedora and its kin, gather the system's authorities. */
const LINUX_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt'];
const CERTIFICATE_LABEL = /^(?:TRUSTED |X509 )?CERTIFICATE$/;

/** The certificates of a PEM or a DER file, each as PEM. */
export function parseCertificates(name: string, bytes: Uint8Array): string[] {
  const blocks = pemBlocks(decodeText(bytes)).filter(({ label }) => CERTIFICATE_LABEL.test(label));
  const inPem = blocks.map(({ base64 }) => Buffer.from(base64 ?? '', 'base64'));
  const values = blocks.length > 0 ? inPem : (derValues(bytes) ?? [bytes]);
  return values.map((der, index) => {
    try {
      return new X509Certificate(der).toString();
    } catch {
      const line = blocks[index]?.line;
      throw new DockError(
        'malformed-file',
        line ? `A certificate in ${name} is damaged, at line ${line}.` : `${name} holds no certificate.`,
        'Give the certificate of the authority as PEM or DER. A key, a .p7b or a .pfx file will not do.',
      );
    }
  });
}

export function readCertificates(path: string): string[] {
  return parseCertificates(path, readUserFile(path, LIMITS.textFileBytes));
}

/** Node 22.15 and later can read the system's store, on Windows and macOS too. */
function systemStore(): string[] {
  const { getCACertificates } = process.getBuiltinModule('node:tls') as {
    getCACertificates?(store: 'system'): string[];
  };
  return getCACertificates?.('system') ?? [];
}

/** Those that are trusted with no setting: Node's, the system's, and those that the environment names. */
export function standardAuthorities(): string[] {
  const { NODE_EXTRA_CA_CERTS, SSL_CERT_FILE } = process.env;
  const files = [NODE_EXTRA_CA_CERTS, SSL_CERT_FILE, ...(process.platform === 'linux' ? LINUX_BUNDLES : [])];
  const sources = [systemStore, ...files.map((path) => () => (path ? readCertificates(path) : []))];
  const found = sources.flatMap((read) => {
    try {
      return read();
    } catch {
      // Each system has only some of them.
      return [];
    }
  });
  return [...new Set([...rootCertificates, ...found].map((pem) => pem.trim()))];
}
