//! A folder whose writes fail in turn.

use std::collections::BTreeMap;
use std::fs;
use std::io::{ErrorKind, Write};
use std::path::Path;

use darkdress_runs::{Error, Folder, Header};

fn contents(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries.map(|own| (own.file_name().into_string().unwrap(), fs::read(own.path()).unwrap())).collect()
}

/// Saves a run whose files hold its command's name, unless the disk fills at the file `failing`.
fn save(path: &Path, command: &str, names: &[&str], failing: &str) -> Result<Vec<String>, Error> {
    let mut folder = Folder::create(path, names, true)?;
    for &name in names {
        folder.write(name, |file| {
            file.write_all(command.as_bytes())?;
            if name == failing { Err(ErrorKind::StorageFull.into()) } else { Ok(()) }
        })?;
    }
    // JSON has no such keys, so this fails the writing of the record.
    let result = BTreeMap::from_iter((failing == "result.json").then_some(((0, 0), 0)));
    folder.finish(&Header::new(command, 0), &result)
}

#[test]
fn a_failed_write_leaves_the_folder_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    for (command, names) in [("old", ["a.csv", "b.csv"]), ("new", ["b.csv", "c.csv"])] {
        let before = contents(folder.path());
        for failing in [names[0], names[1], "result.json"] {
            let error = save(folder.path(), command, &names, failing).unwrap_err();
            assert!(error.cause().contains(folder.path().join(failing).to_str().unwrap()), "{error}");
            assert_eq!(contents(folder.path()), before);
        }
        save(folder.path(), command, &names, "").unwrap();
        let after = contents(folder.path());
        assert!(after.len() == 3 && names.iter().all(|&name| after[name] == command.as_bytes()));
    }
}

#[test]
fn a_folder_that_is_never_finished_keeps_its_files_but_replaces_no_result() {
    let folder = tempfile::tempdir().unwrap();
    let abandon = || Folder::create(folder.path(), &["a.csv"], true).unwrap().add("a.csv", b"mine").unwrap();
    abandon();
    assert_eq!(contents(folder.path())["a.csv"], b"mine");
    save(folder.path(), "old", &["a.csv"], "").unwrap();
    abandon();
    assert_eq!(contents(folder.path())["a.csv"], b"old");
}
