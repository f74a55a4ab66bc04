//! `dynsim lsp`: a language server. It answers from the same deck and system as the other commands.

mod diagnostics;
mod places;
mod queries;
mod workspace;

use std::collections::BTreeSet;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use self::diagnostics::Depth;
use self::queries::Query;
use self::workspace::Workspace;
use super::Failure;
use crate::source::Diagnostic;

/// After this long without a key, the reruns, lints and units are checked too.
const PAUSE: Duration = Duration::from_millis(300);

struct Server {
    connection: Connection,
    workspace: Workspace,
    /// The documents whose full check is still to come.
    unchecked: BTreeSet<String>,
}

pub(super) fn serve() -> Result<(), Failure> {
    let (connection, writer) = connect();
    let capabilities = json!({
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "completionProvider": {},
        "renameProvider": true,
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
    });
    if connection.initialize(capabilities).is_err() {
        let fault = Diagnostic::error("No editor has begun a session.")
            .hint("`dynsim lsp` is for an editor to start.");
        return Err(Failure::wrong_call(fault));
    }
    Server { connection, workspace: Workspace::default(), unchecked: BTreeSet::new() }.run()?;
    Ok(writer.join().unwrap_or(Ok(()))?)
}

/// As `Connection::stdio`, but a message that cannot be read is passed over.
fn connect() -> (Connection, JoinHandle<io::Result<()>>) {
    let (ours, Connection { sender, receiver }) = Connection::memory();
    thread::spawn(move || {
        let read = std::iter::from_fn(|| Message::read(&mut io::stdin().lock()).transpose());
        let readable = read
            .filter(|own| !matches!(own, Err(cause) if cause.kind() == io::ErrorKind::InvalidData));
        readable.map_while(Result::ok).try_for_each(|message| sender.send(message).ok())
    });
    (
        ours,
        thread::spawn(move || {
            receiver.into_iter().try_for_each(|own| own.write(&mut io::stdout().lock()))
        }),
    )
}

impl Server {
    fn run(mut self) -> io::Result<()> {
        loop {
            let patience =
                if self.unchecked.is_empty() { Duration::from_secs(3600) } else { PAUSE };
            match self.connection.receiver.recv_timeout(patience) {
                Ok(Message::Request(request))
                    if self.connection.handle_shutdown(&request).map_err(io::Error::other)? =>
                {
                    return Ok(());
                }
                Ok(Message::Request(request)) => self.answer(request),
                Ok(Message::Notification(own)) if own.method == "exit" => return Ok(()),
                Ok(Message::Notification(own)) => _ = self.guarded(|server| server.note(&own)),
                Ok(Message::Response(_)) => {}
                Err(cause) if cause.is_timeout() => self
                    .unchecked
                    .pop_first()
                    .iter()
                    .for_each(|uri| _ = self.guarded(|server| server.publish(uri, Depth::Full))),
                Err(_) => return Ok(()),
            }
        }
    }

    /// A fault of ours in one message must not cost the user the session.
    fn guarded<Done>(&mut self, work: impl FnOnce(&mut Self) -> Done) -> Option<Done> {
        catch_unwind(AssertUnwindSafe(|| work(self))).ok()
    }

    fn note(&mut self, Notification { method, params }: &Notification) {
        let Some(uri) = params["textDocument"]["uri"].as_str() else { return };
        let changed = params["contentChanges"].as_array().and_then(|changes| changes.last());
        match (method.as_str(), changed.unwrap_or(&params["textDocument"])["text"].as_str()) {
            ("textDocument/didOpen" | "textDocument/didChange", Some(text)) => {
                self.workspace.update(uri, text);
                self.publish(uri, Depth::Quick);
            }
            ("textDocument/didClose", _) => {
                self.workspace.close(uri);
                self.publish(uri, Depth::Quick);
            }
            ("textDocument/didSave", _) => self.workspace.forget_owners(),
            _ => return,
        }
        self.unchecked.extend(self.workspace.uris());
    }

    fn publish(&mut self, uri: &str, depth: Depth) {
        let found =
            self.workspace.view(uri).map(|view| diagnostics::of(&view, depth)).unwrap_or_default();
        self.send(Notification::new(
            "textDocument/publishDiagnostics".to_owned(),
            json!({ "uri": uri, "diagnostics": found }),
        ));
    }

    fn answer(&mut self, Request { id, method, params }: Request) {
        let answer = self.guarded(|server| {
            let view =
                server.workspace.view(params["textDocument"]["uri"].as_str().unwrap_or_default());
            let handler = Query::handler(&method)?;
            let Some(view) = &view else { return Some(Ok(Value::Null)) };
            Some(handler(&mut Query { view, params: &params, workspace: &mut server.workspace }))
        });
        self.send(match answer {
            Some(Some(Ok(result))) => Response::new_ok(id, result),
            Some(Some(Err(reason))) => {
                Response::new_err(id, ErrorCode::RequestFailed as i32, reason)
            }
            Some(None) => Response::new_err(
                id,
                ErrorCode::MethodNotFound as i32,
                format!("dynsim does not answer {method}."),
            ),
            None => Response::new_err(
                id,
                ErrorCode::InternalError as i32,
                "dynsim failed on this request.".to_owned(),
            ),
        });
    }

    /// If the editor has gone, the next read says so.
    fn send(&self, message: impl Into<Message>) {
        _ = self.connection.sender.send(message.into());
    }
}
