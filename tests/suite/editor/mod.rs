//! `dynsim lsp`, over the real protocol.

mod client;

use std::io::Write;

use serde_json::{Value, json};

use self::client::Client;
use crate::support::Folder;

const MAIN: &str = "INCLUDE \"the part.dyn\"\nL GRÖSSE.K=GRÖSSE.J+DT*GAIN.JK  size (m)\nN GRÖSSE=1\nSPEC DT=1/LENGTH=3\n";
const PART: &str = "R GAIN.KL=SMOOTH(grösse.K,2)/SPAN  growth (m/year)\nC SPAN=4  (years)\n";

struct Editor {
    client: Client,
    main: String,
    part: String,
    _folder: Folder,
}

impl Editor {
    fn open() -> Self {
        let folder = Folder::with(&[("main.dyn", MAIN), ("the part.dyn", PART)]);
        let [main, part] = ["main.dyn", "the%20part.dyn"]
            .map(|own| format!("file://{}/{own}", folder.path().canonicalize().unwrap().display()));
        let mut client = Client::start();
        client
            .tell("textDocument/didOpen", json!({ "textDocument": { "uri": main, "text": MAIN } }));
        assert_eq!(client.diagnostics(&main), json!([]));
        Self { client, main, part, _folder: folder }
    }

    fn ask(&mut self, method: &str, (line, character): (u32, u32), new_name: &str) -> Value {
        let params = json!({ "textDocument": { "uri": self.main }, "position": { "line": line, "character": character }, "newName": new_name });
        self.client.ask(&format!("textDocument/{method}"), params)
    }
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

#[test]
fn faults_are_placed_in_utf16_columns_and_clear_when_mended() {
    let Editor { client, main, .. } = &mut Editor::open();
    let found = client.edit(main, &format!("{MAIN}A 𠀀Ö.K=GAINS.JK\n"));
    assert_eq!(found[0]["range"]["start"], range(4, 8, 8)["start"], "{found}");
    assert!(found[0]["message"].as_str().unwrap().contains("Did you mean GAIN?"));
    assert_eq!(client.edit(main, MAIN), json!([]));
}

#[test]
fn lints_follow_after_a_pause() {
    let Editor { client, main, .. } = &mut Editor::open();
    client.edit(main, &format!("{MAIN}C SPARE=1\n"));
    assert_eq!(client.diagnostics(main)[0]["message"], "Nothing uses SPARE.");
}

#[test]
fn an_included_part_is_judged_within_its_model() {
    let Editor { client, part, .. } = &mut Editor::open();
    assert_eq!(client.edit(part, PART), json!([]));
}

#[test]
fn names_are_followed_across_includes() {
    let mut editor = Editor::open();
    let hover = editor.ask("hover", (1, 24), "");
    assert!(
        hover["result"]["contents"]["value"]
            .as_str()
            .unwrap()
            .starts_with("GAIN is a rate: growth (m/year)"),
        "{hover}"
    );
    assert_eq!(
        editor.ask("definition", (1, 24), "")["result"],
        json!([{ "uri": editor.part, "range": range(0, 2, 6) }])
    );
    assert_eq!(editor.ask("references", (2, 3), "")["result"].as_array().unwrap().len(), 4);

    let changes = &editor.ask("rename", (2, 3), "SIZE")["result"]["changes"];
    assert_eq!(changes[&editor.part], json!([{ "range": range(0, 17, 23), "newText": "SIZE" }]));
    assert_eq!(changes[&editor.main][1]["range"], range(1, 11, 17));
    assert_eq!(editor.ask("rename", (2, 3), "span")["error"]["message"], "SPAN is already in use.");
}

#[test]
fn it_completes_outlines_and_formats() {
    let mut editor = Editor::open();
    let items = editor.ask("completion", (2, 9), "");
    for label in ["GAIN", "SMOOTH", "TABHL"] {
        assert!(
            items["result"].as_array().unwrap().iter().any(|own| own["label"] == label),
            "{label}"
        );
    }
    assert_eq!(editor.ask("documentSymbol", (0, 0), "")["result"][0]["name"], "GRÖSSE");
    assert!(
        editor.ask("formatting", (0, 0), "")["result"][0]["newText"]
            .as_str()
            .unwrap()
            .contains("\nN GRÖSSE = 1\n")
    );
    assert_eq!(editor.ask("telepathy", (0, 0), "")["error"]["code"], -32601);
}

#[test]
fn every_half_written_state_is_answered() {
    let mut editor = Editor::open();
    let text =
        format!("{MAIN}FOR A=1,2\nMACRO M(X)\nA M.K=$Y.K\nMEND\nT TB(A)=1/2\nPLOT GAIN=G(0,*)\n");
    for (end, _) in text.char_indices() {
        editor.client.edit(&editor.main, &text[..end]);
        let cursor = (text[..end].matches('\n').count() as u32, 99);
        for method in ["hover", "definition", "completion", "documentSymbol", "formatting"] {
            assert_eq!(
                editor.ask(method, cursor, "")["error"],
                Value::Null,
                "{method} in {}",
                &text[..end]
            );
        }
    }
}

#[test]
fn a_broken_message_does_not_stop_the_server() {
    let Editor { client, main, .. } = &mut Editor::open();
    client.input().write_all(b"Content-Length: 5\r\n\r\n{bad}").unwrap();
    client.tell("textDocument/didChange", json!({ "textDocument": 7 }));
    assert_eq!(client.edit(main, MAIN), json!([]));
}
