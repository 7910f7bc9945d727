//! Nothing is lost to a kill, to a full disk, or to another run in the same folder.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::{Desk, wait_until};

/// A run of a sampler that takes a moment.
const SAMPLED: &str = "--model vacuum --effective-samples 100 --log-evidence-error 1";

type Files = BTreeMap<PathBuf, Vec<u8>>;

/// The files in a folder and below it, apart from hidden ones and those that only serve to resume.
fn files(folder: &Path) -> Files {
    let mut all = Files::new();
    for entry in fs::read_dir(folder).into_iter().flatten().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if name.starts_with('.') || name == "run.checkpoint" || name == "state.json" {
            continue;
        }
        match entry.path().is_dir() {
            true => {
                all.extend(files(&entry.path()).into_iter().map(|own| (Path::new(&name).join(own.0), own.1)))
            }
            false => all.extend([(name.into(), fs::read(entry.path()).unwrap())]),
        }
    }
    all
}

#[test]
fn no_run_writes_into_the_folder_of_another_kind() {
    let desk = Desk::new();
    desk.text("scan --grid m2=1,2 --out scan");
    desk.text("scan --grid m2=1,2 --shard 1/2 --out shards");
    desk.text("reproduce --quick --only benchmarks --out report");
    desk.write("stopped/run.checkpoint", "");
    for folder in ["scan", "shards", "report", "stopped"] {
        let before = files(&desk.path(folder));
        let others =
            ["summary", "infer", "simulate", "coverage", "scan --grid m2=3", "scan --grid m2=3 --shard 2/2"];
        for line in others {
            desk.refuses(&format!("{line} --out {folder}"), &["--out", "--overwrite"]);
        }
        assert!(files(&desk.path(folder)) == before, "{folder}");
    }
    // The printed record of a scan does not make its folder a scan's.
    desk.write("printed/scan.json", desk.text("scan --grid m2=1,2 --json").0);
    desk.text("summary --out printed");
}

#[test]
fn a_scan_is_replaced_only_once_the_new_one_has_all_its_rows() {
    let desk = Desk::new();
    let (old, new) = ("scan --grid m2=1,2 --shard 1/1", "scan --grid m1=1e3:1e4:3000 --shard 1/1");
    desk.text(&format!("{old} --out run"));
    let before = files(&desk.path("run"));
    let partial = desk.path("run/.darkdress-shard-1-of-1/new/shard-1-of-1.csv.partial");
    let mut child = desk.start(&format!("{new} --out run --overwrite --threads 1"));
    wait_until(|| partial.metadata().is_ok_and(|file| file.len() > 10_000));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(files(&desk.path("run")) == before);
    desk.refuses("merge run", &["is being replaced"]);
    assert!(desk.text(&format!("{new} --out run")).1.contains("there already"));
    assert_eq!(desk.read("run/shard-1-of-1.csv"), desk.text(new).0);
    assert_eq!(fs::read_dir(desk.path("run")).unwrap().count(), 2);
}

#[cfg(unix)]
mod faults {
    use std::process::{Command, Output};

    use super::*;

    /// Runs the command after these words of a shell.
    fn run_under(desk: &Desk, prefix: &str, line: &str) -> Output {
        let script = format!("{prefix} \"$0\" {line} --threads 1");
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_darkdress")])
            .current_dir(desk.path(""))
            .output()
            .unwrap()
    }

    fn restore(desk: &Desk, old: &Files) {
        let _ = fs::remove_dir_all(desk.path("run"));
        old.iter().for_each(|(name, bytes)| desk.write(&format!("run/{}", name.display()), bytes));
    }

    #[test]
    fn a_run_whose_saving_fails_or_is_killed_keeps_the_old_result_and_resumes() {
        let (desk, line) = (Desk::new(), format!("infer {SAMPLED} --m2 1.5 --out run --overwrite --json"));
        let printed = desk.text(&line).0;
        let new = files(&desk.path("run"));
        desk.text("summary --out run --overwrite");
        // A file that passes this many blocks ends the process, or fails to be written if that signal is ignored.
        for (old, ignoring) in [(files(&desk.path("run")), "trap '' XFSZ;"), (Files::new(), "")] {
            restore(&desk, &old);
            let output = run_under(&desk, &format!("ulimit -c 0; ulimit -f 16; {ignoring} exec"), &line);
            assert!(!output.status.success() && files(&desk.path("run")) == old);
            if !ignoring.is_empty() {
                let [out, err] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
                assert!(err.contains("cannot write run/") && err.contains("add --resume"), "{err}");
                assert_eq!(out.split("\"files\"").next(), printed.split("\"files\"").next());
            }
            desk.text("infer --out run --resume");
            assert!(files(&desk.path("run")) == new);
            assert_eq!(fs::read_dir(desk.path("run")).unwrap().count(), new.len());
        }
    }

    #[test]
    fn a_resumed_run_does_not_replace_a_result_that_came_after_it() {
        let desk = Desk::new();
        desk.text(&format!("infer {SAMPLED} --max-calls 200 --out run"));
        desk.text("summary --out run --overwrite");
        desk.refuses("infer --out run --resume", &["result.json exists"]);
    }

    /// Fails each call that changes the disk in turn, or kills the process there, while `new` replaces `old`.
    fn fail_each_write(old: &str, new: &str, record: &str, resume: &str) {
        let (desk, line) = (Desk::new(), format!("{new} --out run --overwrite"));
        let [before, after] = [format!("{old} --out run"), line.clone()].map(|line| {
            desk.text(&line);
            files(&desk.path("run"))
        });
        let mut count = 0;
        for fault in ["error=ENOSPC", "signal=KILL"] {
            for call in ["write", "fsync", "mkdir", "rename", "renameat", "unlink", "unlinkat", "ftruncate"] {
                for number in 1.. {
                    restore(&desk, &before);
                    let prefix = format!(
                        "strace -f -o trace -e trace=?{call} -e inject=?{call}:{fault}:when={number}"
                    );
                    let output = run_under(&desk, &prefix, &line);
                    if !["INJECTED", "SIGKILL"].iter().any(|mark| desk.read("trace").contains(mark)) {
                        break;
                    }
                    let (case, left) =
                        (format!("{new}: {fault} at {call} {number}"), files(&desk.path("run")));
                    // Only a kill among the last renames leaves neither result, and then there is no record.
                    let is_moving = fault.contains("KILL") && !left.contains_key(Path::new(record));
                    assert!(left == before || left == after || is_moving, "{case}");
                    assert!(!output.status.success() || left == after, "{case}");
                    if is_moving {
                        darkdress_runs::staging::recover(&desk.path("run")).unwrap();
                        assert!(files(&desk.path("run")) == after, "{case}");
                    }
                    desk.text(&format!("{line} {resume}"));
                    assert!(files(&desk.path("run")) == after, "{case}");
                    count += 1;
                }
            }
        }
        println!("{new}: {count} faults");
        assert!(count > 20);
    }

    #[test]
    #[ignore = "needs strace, and runs each command hundreds of times"]
    fn every_write_may_fail_or_be_killed() {
        let infer = format!("infer {SAMPLED}");
        fail_each_write(&format!("{infer} --m2 2"), &infer, "result.json", "--resume");
        fail_each_write("summary", "simulate --frequency-step 0.01", "result.json", "");
        fail_each_write(
            "scan --grid m2=1,2 --shard 1/2",
            "scan --grid m2=3,4 --shard 1/2",
            "shard-1-of-2.json",
            "",
        );
        fail_each_write("scan --grid m2=1,2", "scan --grid m2=3,4", "scan.json", "");
        let study = "reproduce --only benchmarks";
        fail_each_write(study, &format!("{study} --quick"), "results.json", "");
    }
}
