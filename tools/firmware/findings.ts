import ts from 'typescript5';

/** Asks `problemOf` about every node of a file, and gives each answer as `file:line: problem`. */
export function findings(file: ts.SourceFile, problemOf: (node: ts.Node) => string | undefined): string[] {
  const found: string[] = [];
  const visit = (node: ts.Node): void => {
    const problem = problemOf(node);
    if (problem) {
      const { line } = file.getLineAndCharacterOfPosition(node.getStart(file));
      found.push(`${file.fileName}:${line + 1}: ${problem}`);
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  return found;
}
