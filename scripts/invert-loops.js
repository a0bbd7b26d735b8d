// V8 moves a computation out of a WebAssembly loop only if the loop cannot end before it. So with the test at the top
// it repeats every splat and conversion in each turn. This turns each `for` into `if (test) do … while (step, test)`.
import { Node, NodeKind, SourceKind } from 'assemblyscript';

export class InvertLoops {
  afterParse({ sources }) {
    for (const { sourceKind, statements, internalPath } of sources) {
      if (
        sourceKind === SourceKind.User ||
        sourceKind === SourceKind.UserEntry ||
        internalPath === '~lib/arrays'
      )
        invertWithin(statements);
    }
  }
}

function invertWithin(parent) {
  for (const [key, child] of Object.entries(parent)) {
    if (!(Array.isArray(child) || child instanceof Node)) continue;
    invertWithin(child);
    if (child.kind === NodeKind.For && child.condition) parent[key] = inverted(child);
  }
}

function inverted({ initializer, condition, incrementor, body, range }) {
  const again = incrementor ? Node.createCommaExpression([incrementor, condition], range) : condition;
  const loop = Node.createIfStatement(condition, Node.createDoStatement(body, again, range), null, range);
  return Node.createBlockStatement(initializer ? [initializer, loop] : [loop], range);
}
