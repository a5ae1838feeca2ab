// Only a loader of real ES modules can run this file. Yarn's Plug'n'Play lets `require` start it, and fails the import.
import './probe.mjs';

export default import.meta.url;
