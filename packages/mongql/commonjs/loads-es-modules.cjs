// Node itself takes the `module-sync` condition, and bundlers take `module`, so other loaders alone come to this folder.
// One that can require an ES module gets the very module that `import` gives, and the process keeps one runtime.
// One that cannot, such as Jest's, gets the CommonJS copy.
try {
  require('./probe.mjs');
  module.exports = true;
} catch {
  module.exports = false;
}
