// Reads the package as the Salesforce CLI does before a deploy, and parses its XML and Apex.
// Only an org can say whether the deploy then succeeds.
import assert from "node:assert/strict";
import { globSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import apex from "@apexdevtools/apex-parser";

const scratch = mkdtempSync(join(tmpdir(), "kaitsu-package-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));
// The library would otherwise log under ~/.sf.
process.env.SF_DISABLE_LOG_FILE = "true";
const { ComponentSet, MetadataConverter } = await import("@salesforce/source-deploy-retrieve");

const source = ComponentSet.fromSource(resolve("force-app"));
source.apiVersion = source.sourceApiVersion = JSON.parse(readFileSync("sfdx-project.json")).sourceApiVersion;

const components = [...source.getSourceComponents()].flatMap((component) => [component, ...component.getChildren()]);
for (const file of globSync("force-app/**/*-meta.xml")) {
  const component = components.find(({ xml }) => xml === resolve(file));
  assert.ok(component, `${file} is no component, and would not be deployed`);
  const parsed = await component.parseXml();
  assert.ok(component.type.name in parsed, `${file} does not hold a ${component.type.name}`);
}

assert.deepEqual(await apex.check("force-app"), { status: 0, errors: [] });

await new MetadataConverter().convert(source, "metadata", { type: "directory", outputDirectory: scratch });
for (const { name, members } of (await source.getObject()).Package.types) {
  console.log(`${name}: ${members.length}`);
}
