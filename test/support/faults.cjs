// Loaded into a flow with --require. FAULT is JSON: at the `at`th call on a file, counting only those on names that
// match `only`, the process is killed or gets the error `code`, with a write half done; or it gets `signal`.
// TRACE names a file that gets a line for each sync that has ended and each answer to a sender. Syncs then take SYNC_MILLIS.
const fs = require("node:fs");
const net = require("node:net");
const { basename } = require("node:path");

const { at, only = "", code, signal } = JSON.parse(process.env.FAULT ?? "{}");
const { openSync, writeSync, fdatasync } = fs;
const names = new Map();
let count = 0;

function strike(call, target, halfway = () => {}) {
  const name = names.get(target) ?? basename(String(target));
  if (!new RegExp(only).test(`${call} ${name}`) || ++count < at || at === undefined) return;
  if (signal !== undefined) return void (count === at && process.kill(process.pid, signal));
  if (count === at) halfway();
  if (code !== undefined) {
    throw Object.assign(new Error(code), { code, errno: -require("node:os").constants.errno[code], syscall: call });
  }
  writeSync(2, `killed at ${call} ${name}\n`);
  process.kill(process.pid, "SIGKILL");
}

fs.openSync = (path, ...rest) => {
  const fd = openSync(path, ...rest);
  names.set(fd, basename(String(path)));
  return fd;
};
fs.writeSync = (fd, bytes, offset = 0, ...rest) => {
  if (fd > 2) strike("write", fd, () => writeSync(fd, bytes, offset, (bytes.length - offset) >> 1));
  return writeSync(fd, bytes, offset, ...rest);
};
for (const call of ["rename", "ftruncate", "rm"]) {
  const original = fs[`${call}Sync`];
  fs[`${call}Sync`] = (target, ...rest) => {
    strike(call, target);
    return original(target, ...rest);
  };
}

const trace = process.env.TRACE && openSync(process.env.TRACE, "a");
fs.fdatasync = (fd, done) => {
  strike("sync", fd);
  const covered = `synced ${names.get(fd)} ${fs.fstatSync(fd).size}\n`;
  fdatasync(fd, (error) => {
    // A slow disk shows an answer that does not wait for it.
    setTimeout(
      () => {
        if (trace) writeSync(trace, covered);
        done(error);
      },
      trace ? Number(process.env.SYNC_MILLIS ?? 100) : 0,
    );
  });
};
const { write } = net.Socket.prototype;
net.Socket.prototype.write = function (...args) {
  if (trace && this.remotePort) writeSync(trace, "answered\n");
  return write.apply(this, args);
};
