import { join } from "node:path";
import { installOnce, runTool } from "./tools.ts";

const COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies";

/** Fills `folder`/libs with artifacts, each named as `group:artifact:version`, and all that they need to run. */
export function installJars(folder: string, artifacts: readonly string[]): Promise<void> {
  const dependencies = artifacts.map((name) => name.split(":")).map(([group, artifact, version]) =>
    `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`
  );
  const pom = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>quiver</groupId><artifactId>jars</artifactId><version>1</version><packaging>pom</packaging>
  <dependencies>${dependencies.join("")}</dependencies>
</project>`;
  return installOnce(folder, (cwd) => {
    Deno.writeTextFileSync(join(cwd, "pom.xml"), pom);
    return runTool("mvn", ["-q", "-B", COPY_JARS, "-DoutputDirectory=libs", "-DincludeScope=runtime"], { cwd });
  });
}
