const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const server = { command: workspace.getConfiguration("dynsim").get("path"), args: ["lsp"] };
  client = new LanguageClient("dynsim", server, { documentSelector: [{ language: "dyn" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
