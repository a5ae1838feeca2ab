#!/usr/bin/env node
// A package manager links a command only if its file exists, and in a clone dist/ is built after that.
import '../dist/cli/main.js';
