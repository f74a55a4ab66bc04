//! Each model in `tests/faults` is snapshotted with all that is said about it.

use crate::support::{Finished, Folder};

#[test]
fn messages() {
    insta::glob!("../faults", "*.dyn", |path| {
        let name = path.file_name().unwrap().to_str().unwrap();
        let mut command = Folder::with(&[]).command(&format!("run {name} --all --format csv"));
        let finished =
            Finished::from(command.current_dir(path.parent().unwrap()).output().unwrap());
        assert!(!finished.messages.is_empty(), "{name} has no fault");
        let source = std::fs::read_to_string(path).unwrap();
        let shown = format!(
            "{source}\n----- status {}\n{}-----\n{}",
            finished.status, finished.out, finished.messages
        );
        insta::with_settings!({ snapshot_path => "../faults/snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(shown);
        });
    });
}
