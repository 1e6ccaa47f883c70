import { LOOPBACK, type ServerCommand } from "./server-process.ts";

export function redisCommand(port: number, folder: string): ServerCommand {
  return {
    name: "Redis",
    command: "redis-server",
    args: ["--bind", LOOPBACK, "--port", `${port}`, "--dir", folder, "--save", "", "--maxmemory-policy", "noeviction"],
    ready: "Ready to accept connections",
  };
}
