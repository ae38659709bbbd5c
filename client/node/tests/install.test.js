// Installing from a checkout, and using the type declarations. build.sh installs from a tarball.
"use strict";

const assert = require("node:assert/strict");
const fs = require("node:fs");
const { BUILT, SOURCE, TOOLS, test, testWithTools } = require("./common.js");

const NPM_INSTALL = ["npm", "install", "--offline", "--no-audit", "--no-fund"];
const QUICKLY = { CC: undefined, CPPFLAGS: undefined, LDFLAGS: undefined, CFLAGS: "-O0" };

for (const flag of ["--install-links", "--no-install-links"]) {
  test(`npm install ${flag} from a checkout gives the package and the command`, async (project) => {
    const checkout = `${project.folder}/a checkout`;
    fs.mkdirSync(checkout);
    await project.run([`${__dirname}/copy.sh`, checkout]);
    project.write({
      "app/package.json": '{ "scripts": { "dev": "getname -p p --base 70 -e ID -- node dev.js" } }',
      "app/dev.js": 'console.log(process.env.ID, require("getname").acquireSync("p").name);',
    });
    await project.run([...NPM_INSTALL, flag, `${checkout}/client/node`], {
      cwd: "app",
      env: QUICKLY,
    });
    if (flag === "--install-links") fs.rmSync(checkout, { recursive: true });
    fs.rmSync(`${project.folder}/node_modules`, { recursive: true });
    assert.equal(await project.run(["npm", "run", "--silent", "dev"], { cwd: "app" }), "70 1");
  });
}

test("a package that was not compiled says so, as does a missing compiler", async (project) => {
  project.write({ "app/package.json": "{}" });
  const tarball = fs.readdirSync(BUILT).find((file) => file.endsWith(".tgz"));
  await project.run([...NPM_INSTALL, "--ignore-scripts", `${BUILT}/${tarball}`], { cwd: "app" });
  for (const [command, expected] of [
    [[process.execPath, "-e", 'require("getname")'], /npm rebuild getname/],
    [["node_modules/.bin/getname"], /npm rebuild getname/],
    [["npm", "rebuild", "getname"], /a C compiler is needed/],
  ]) {
    const env = { CC: "no-such-compiler" };
    const { status, output } = await project.start(command, { cwd: "app", env }).ended;
    assert.notEqual(status, 0);
    assert.match(output, expected);
  }
});

for (const [format, file] of [
  ["cjs", "out/app.cjs"],
  ["esm", "out/app.mjs"],
]) {
  testWithTools(`a bundle in ${format} says to mark the package external`, async (project) => {
    project.write({
      "app.js": 'import { acquireSync } from "getname"; console.log(acquireSync().name);',
    });
    const esbuild = [`${TOOLS}/.bin/esbuild`, "app.js", "--bundle", "--platform=node"];
    esbuild.push(`--format=${format}`, `--outfile=${file}`);
    await project.run(esbuild);
    const { status, output } = await project.start([process.execPath, file]).ended;
    const [, advice] = output.match(/^Error: .*mark the package external.* (--external:\w+)/m);
    assert.notEqual(status, 0);
    assert.doesNotMatch(output, /npm rebuild/);
    await project.run([...esbuild, advice]);
    assert.equal(await project.run([process.execPath, file]), "0");
  });
}

testWithTools("the declarations type what is right, and refuse what is wrong", async (project) => {
  const code = fs.readFileSync(`${SOURCE}/client/node/tests/types.ts`, "utf8");
  project.write({ "use.mts": code, "use.cts": code });
  const tsc = [process.execPath, `${TOOLS}/typescript/bin/tsc`, "--strict", "--module", "node16"];
  await project.run([
    ...tsc,
    "--target",
    "es2022",
    "--lib",
    "esnext",
    "--types",
    "node",
    "use.mts",
    "use.cts",
  ]);
  for (const file of ["use.mjs", "use.cjs"]) {
    assert.equal(await project.run([process.execPath, file]), "A 25 1\n0");
  }
});
