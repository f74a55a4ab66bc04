//! Talks to `dynsim lsp` as an editor does. The benchmarks use it too.

use std::io::{BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

pub struct Client {
    server: Child,
    answers: BufReader<ChildStdout>,
}

impl Client {
    pub fn start() -> Self {
        let mut server = Command::new(env!("CARGO_BIN_EXE_dynsim"))
            .arg("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut client = Self { answers: BufReader::new(server.stdout.take().unwrap()), server };
        client.ask("initialize", json!({ "capabilities": {} }));
        client.tell("initialized", json!({}));
        client
    }

    /// Gives the whole response, with its `result` or `error`.
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.send(Request::new(1.into(), method.to_owned(), params).into());
        self.next(|message| message["id"] == 1)
    }

    /// Gives the document this text, and returns the first diagnostics that follow.
    pub fn edit(&mut self, uri: &str, text: &str) -> Value {
        self.tell(
            "textDocument/didChange",
            json!({ "textDocument": { "uri": uri }, "contentChanges": [{ "text": text }] }),
        );
        self.diagnostics(uri)
    }

    pub fn diagnostics(&mut self, uri: &str) -> Value {
        self.next(|message| message["params"]["uri"] == uri)["params"]["diagnostics"].take()
    }

    pub fn tell(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.to_owned(), params).into());
    }

    pub fn input(&mut self) -> &mut impl Write {
        self.server.stdin.as_mut().unwrap()
    }

    fn send(&mut self, message: Message) {
        message.write(self.input()).unwrap();
    }

    fn next(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let read =
            || json!(Message::read(&mut self.answers).unwrap().expect("the server has stopped"));
        std::iter::repeat_with(read).find(is_wanted).unwrap()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.ask("shutdown", Value::Null);
        self.tell("exit", Value::Null);
        assert!(self.server.wait().unwrap().success());
    }
}
