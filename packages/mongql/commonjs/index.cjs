const loaded = require('./loads-es-modules.cjs')
  ? require('../dist/index.js')
  : require('../dist/commonjs/index.js');

// Node's `require` has already picked this export. Other loaders give the whole module.
module.exports = loaded['module.exports'] ?? loaded;
