#!/usr/bin/env node
// @SPEC@

// `import()` works whether or not a package.json makes this file a module.
import("node:child_process").then(({ spawnSync }) => {
  const line = ["parse", "--as", "json", process.argv[1], "--", ...process.argv.slice(2)];
  const parsed = spawnSync("underlay", line, { stdio: ["inherit", "pipe", "inherit"], maxBuffer: Infinity });
  if (parsed.error) console.error("error: this script needs the underlay command on PATH");
  if (parsed.status !== 0) process.exit(parsed.status ?? 127);
  const { done, output, command, values } = JSON.parse(parsed.stdout);
  if (done) return process.stdout.write(output);

  if (command[0] === "greet") process.stdout.write(`Hello, ${values.name}!\n`.repeat(values.times));
});
