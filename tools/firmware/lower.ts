/** Turns one bundled script into the small ES5 that Espruino runs. */
import { transformSync } from 'esbuild';
import ts from 'typescript5';

/** Moves each function declaration to the top of its block, since Espruino does not hoist them. */
function hoistFunctions(context: ts.TransformationContext): ts.Transformer<ts.SourceFile> {
  const hoisted = (statements: readonly ts.Statement[]): ts.Statement[] => [
    ...statements.filter(ts.isFunctionDeclaration),
    ...statements.filter((statement) => !ts.isFunctionDeclaration(statement)),
  ];
  const visit = (original: ts.Node): ts.Node => {
    const node = ts.visitEachChild(original, visit, context);
    if (ts.isSourceFile(node)) return context.factory.updateSourceFile(node, hoisted(node.statements));
    return ts.isBlock(node) ? context.factory.updateBlock(node, hoisted(node.statements)) : node;
  };
  return (file) => visit(file) as ts.SourceFile;
}

export function lower(script: string): string {
  // TypeScript 6 no longer writes ES5, and esbuild never has.
  const { outputText } = ts.transpileModule(script, {
    fileName: 'bundle.js',
    compilerOptions: { target: ts.ScriptTarget.ES5, module: ts.ModuleKind.None, allowJs: true },
    transformers: { after: [hoistFunctions] },
  });
  return transformSync(outputText, { minify: true, target: 'es5', legalComments: 'none' }).code;
}
