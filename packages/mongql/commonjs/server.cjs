module.exports = require('./loads-es-modules.cjs')
  ? require('../dist/server/index.js')
  : require('../dist/commonjs/server/index.js');
