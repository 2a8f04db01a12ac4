// An ESLint rule: a module imports only from its own folder and from the layers below. So no two folders form a cycle.
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** From the bottom up. `lib` stands for the files that lie directly in it. */
const LAYERS = [
  ['lib', 'spark-connect-client'],
  ['lib/traces', 'lib/learn'],
  ['lib/pipeline', 'lib/simulate'],
  ['lib/timeline'],
  ['lib/features', 'lib/formats'],
  ['lib/onnx', 'lib/records', 'lib/kafka'],
  ['lib/network', 'lib/estimators', 'lib/model'],
  ['lib/legs'],
  ['lib/text', 'lib/images', 'lib/diary', 'lib/routes', 'lib/inspect', 'lib/repository', 'lib/engine'],
  ['lib/train', 'lib/drivers', 'lib/submit', 'lib/serve', 'lib/reclassify'],
  ['lib/report', 'lib/places', 'lib/behaviors', 'lib/schedule'],
  ['lib/stages', 'lib/index', 'deploy'],
  ['jobs'],
];

/** The one way up. It lists the stages of every layer, for whatever restores a pipeline from data. */
const REGISTRY = 'lib/stages';
const RESTORERS = ['lib/model', 'lib/engine', 'lib/drivers', 'lib/places'];

const layerOf = (part) => LAYERS.findIndex((parts) => parts.includes(part));

function partOf(path) {
  const [top, name, ...deeper] = relative(ROOT, path).split(sep);
  if (top !== 'lib') return top;
  const part = `lib/${name.replace(/\.[jt]s$/, '')}`;
  return deeper.length > 0 || layerOf(part) >= 0 ? part : 'lib';
}

export default {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const from = partOf(context.filename);
    function check({ source }) {
      if (!String(source?.value).startsWith('.')) return;
      const to = partOf(join(dirname(context.filename), source.value));
      if (to === from || (to === REGISTRY && RESTORERS.includes(from))) return;
      if (layerOf(to) >= 0 && layerOf(to) < layerOf(from)) return;
      context.report({ node: source, message: `${from} may not import ${to}. See scripts/import-order.js.` });
    }
    return { 'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration, TSImportType': check };
  },
};
