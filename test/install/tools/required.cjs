exports.Fault = require('@phasewire/core').Fault;
