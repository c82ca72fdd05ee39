#!/usr/bin/env node
// npm links a bin only if its file exists at install time, which is before the build.
import { run } from '../dist/index.js';

process.exitCode = await run(process.argv.slice(2));
