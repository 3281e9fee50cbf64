// Stands in for the modules of Node that workerpool names, and does not load in a browser.
export {};
