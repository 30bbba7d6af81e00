/** Starts an applet project from `resources/templates`. */

import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import { devDependencies } from '../../package.json';
import { DockError } from '../../shared/errors.ts';
import type { Language, Project } from '../../shared/model/projects.ts';
import { CAPABILITIES, type Platform, titlesOfPlatformsThat } from '../../shared/platforms/registry.ts';
import { PLATFORM_SUPPORT } from '../platforms/registry.ts';
import { writeAtomically } from '../store/files.ts';
import { productPath } from '../store/paths.ts';

interface Toolchain {
  title: string;
  needs: string;
  build: string;
  ignored: string[];
  files(platform: Platform, name: string): Record<string, string>;
}

function template(path: string): string {
  return readFileSync(productPath('resources/templates', path), 'utf8');
}

function json(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

const TOOLCHAINS: Record<Language, Toolchain> = {
  assemblyscript: {
    title: 'AssemblyScript',
    needs: 'npm',
    build: 'npm install',
    ignored: ['node_modules/', '*.wasm.map'],
    files: (platform, name) => ({
      'main.ts': template(`assemblyscript/${platform}.ts`),
      'binding.ts': template(`assemblyscript/${platform}.binding.ts`),
      'package.json': json({
        name,
        private: true,
        scripts: { prepare: 'asc', build: 'asc', test: `asc && wasmdock run ${name}.wasm --scenario scenario.yaml` },
        devDependencies: { assemblyscript: devDependencies.assemblyscript },
      }),
      'asconfig.json': json({
        entries: ['main.ts'],
        options: {
          outFile: `${name}.wasm`,
          debug: true,
          sourceMap: true,
          stackSize: 4096,
          use: ['abort=binding/abort'],
          ...PLATFORM_SUPPORT[platform].project.assemblyScriptOptions,
        },
      }),
      'tsconfig.json': json({ extends: 'assemblyscript/std/assembly.json', include: ['*.ts'] }),
    }),
  },
  c: {
    title: 'C',
    needs: 'make, clang and wasm-ld',
    build: 'make',
    ignored: ['*.o'],
    files(platform) {
      const { cHeader } = PLATFORM_SUPPORT[platform].project;
      return {
        'main.c': template(`c/${platform}.c`),
        [cHeader]: template(`../examples/${cHeader}`),
        Makefile: template('c/Makefile'),
      };
    },
  },
  rust: {
    title: 'Rust',
    needs: 'make, cargo and `rustup target add wasm32-unknown-unknown`',
    build: 'make',
    ignored: ['target/'],
    files: (platform) => ({
      'src/lib.rs': template(`rust/${platform}.rs`),
      'src/binding.rs': template(`rust/${platform}.binding.rs`),
      'Cargo.toml': template('rust/manifest.toml'),
      '.cargo/config.toml': template('rust/config.toml'),
      Makefile: template('rust/Makefile'),
    }),
  },
};

/** One that npm, cargo, make and every device accept. */
function nameFor(folder: string): string {
  const words = basename(folder)
    .toLowerCase()
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .match(/[a-z][a-z\d]*(?:[^a-z\d]+[a-z\d]+)*/);
  return words?.[0].replace(/[^a-z\d_]+/g, '-').slice(0, 32) ?? 'applet';
}

function checkFolder(folder: string): void {
  if (!isAbsolute(folder)) throw new DockError('bad-usage', `${folder} is not a whole path.`, 'Give it from the root.');
  const isFree =
    !existsSync(folder) ||
    (statSync(folder).isDirectory() && readdirSync(folder).every((name) => /^\.(git|DS_Store)$/.test(name)));
  if (!isFree) throw new DockError('already-exists', `${folder} is not an empty folder.`, 'Name a new one.');
}

function checkLanguage(platform: Platform, language: Language): void {
  const { title, languages } = CAPABILITIES[platform];
  if (languages.includes(language)) return;
  const otherPlatforms = titlesOfPlatformsThat((other) => other.languages.includes(language));
  const otherLanguages = languages.map((each) => TOOLCHAINS[each].title).join(' or ');
  throw new DockError(
    'bad-usage',
    `There is no ${TOOLCHAINS[language].title} project for ${title}.`,
    `Choose ${otherPlatforms}, or ${otherLanguages}.`,
  );
}

export function createProject(folder: string, platform: Platform, language: Language): Project {
  checkLanguage(platform, language);
  checkFolder(folder);
  const name = nameFor(folder);
  const { needs, build, ignored, files: own } = TOOLCHAINS[language];
  const commands = [
    build,
    ...['scenario', 'crash'].map((scenario) => `wasmdock run ${name}.wasm --scenario ${scenario}.yaml`),
  ];
  const rebuild = language === 'assemblyscript' ? 'npm run build' : build;
  const files = {
    ...own(platform, name),
    'scenario.yaml': template(`scenarios/${platform}.yaml`),
    'crash.yaml': template(`scenarios/${platform}.crash.yaml`),
    '.gitignore': `${[...ignored, '*.wasm'].join('\n')}\n`,
    'README.md': `# ${name}

An applet for ${CAPABILITIES[platform].title}. It needs ${needs}.

\`\`\`sh
${commands[0]}  # builds ${name}.wasm
${commands[1]}  # passes
${commands[2]}  # fails, and names the line of the bug
\`\`\`

While \`wasmdock applet install ${name}.wasm --watch -d DEVICE\` runs, each \`${rebuild}\` installs it again.
`,
  };
  for (const [path, text] of Object.entries(files))
    writeAtomically(join(folder, path), text.replaceAll('{{name}}', name));
  return { folder, files: Object.keys(files), module: `${name}.wasm`, commands };
}
