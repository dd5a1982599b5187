format: 1
title: A laboratory of format 1
broker: { port: 0 }
console: { port: 0 }
