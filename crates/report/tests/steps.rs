//! A study of two steps, and what it keeps of them.

use std::fs;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use darkdress_report::{Context, Part, Section, Settings, Study, Table, run};
use darkdress_runs::{Error, ErrorKind, Progress};

/// The number of steps that have been worked on.
static WORKED: AtomicU32 = AtomicU32::new(0);

/// The one part of either of two studies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Count<const OTHER: bool>;

impl<const OTHER: bool> Part for Count<OTHER> {
    const STUDY: Study = Study {
        command: if OTHER { "other" } else { "count" },
        noun: "count",
        subject: "of steps",
        title: "Two steps",
        preface: "",
        source: "Known",
        agreement: "agree",
        differences: None,
    };
    const ALL: &'static [Self] = &[Self];

    fn name(self) -> &'static str {
        "count"
    }

    fn title(self) -> &'static str {
        "Counting"
    }

    fn introduction(self) -> &'static str {
        ""
    }

    fn compute(self, context: &Context<'_>) -> Result<Section, Error> {
        let [first, second] =
            ["a", "b"].map(|name| context.step(name, || Ok(WORKED.fetch_add(1, Relaxed) + 1)));
        let table = Table::new("Steps", &["Value"]).worded_row("Third", [(f64::NAN, "<none>".into())]);
        let findings = vec![format!("steps {} and {}", first?, second?)];
        Ok(Section { findings, tables: vec![table], ..Section::default() })
    }
}

/// Two parts, which say whether they were quick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Half(&'static str);

impl Part for Half {
    const STUDY: Study = Count::<false>::STUDY;
    const ALL: &'static [Self] = &[Self("first"), Self("second")];

    fn name(self) -> &'static str {
        self.0
    }

    fn title(self) -> &'static str {
        self.0
    }

    fn introduction(self) -> &'static str {
        ""
    }

    fn compute(self, context: &Context<'_>) -> Result<Section, Error> {
        Ok(Section { findings: vec![context.pick("coarse", "fine").into()], ..Section::default() })
    }
}

#[test]
fn a_full_report_is_replaced_only_on_request_and_only_by_a_finished_one() {
    let folder = tempfile::tempdir().unwrap();
    let mut settings = Settings::<Half>::new(folder.path());
    let go_on = |_| ControlFlow::Continue(());
    let stop_in_second = |now: Progress| {
        if now.stage == "second" { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let names = ["results.json", "report.html", "parts/first.json", "parts/second.json"];
    let contents = || names.map(|name| fs::read_to_string(folder.path().join(name)).unwrap_or_default());

    // Neither an interrupted full run nor a finished one gives way to a quick one.
    for is_interrupted in [true, false] {
        settings.quick = false;
        let outcome = if is_interrupted { run(&settings, stop_in_second) } else { run(&settings, go_on) };
        assert_eq!(outcome.is_err(), is_interrupted);
        settings.quick = true;
        assert!(run(&settings, go_on).unwrap_err().cause().contains("holds a full count"));
    }
    let full = contents();
    assert!(full.iter().all(|file| file.contains("fine") && !file.contains("coarse")));

    settings.overwrite = true;
    assert!(run(&settings, stop_in_second).unwrap_err().cause().contains("without --overwrite"));
    assert_eq!(contents(), full);
    settings.overwrite = false;
    assert_eq!(run(&settings, go_on).unwrap().kept_parts().collect::<Vec<_>>(), [Half("first")]);
    assert!(contents().iter().all(|file| file.contains("coarse")));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn only_an_interrupted_run_keeps_its_finished_steps() {
    let folder = tempfile::tempdir().unwrap();
    let mut settings = Settings::<Count<false>>::new(folder.path());
    let go_on = |_| ControlFlow::Continue(());
    let stop_in_second =
        |_| if WORKED.load(Relaxed) < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
    assert_eq!(run(&settings, stop_in_second).unwrap_err().kind(), ErrorKind::Cancelled);
    let other = run(&Settings::<Count<true>>::new(folder.path()), go_on).unwrap_err();
    assert_eq!(other.settings(), ["out"]);

    assert!(run(&settings, go_on).unwrap().to_string().contains("steps 1 and 3"));
    assert!(run(&settings, go_on).unwrap().to_string().contains("steps 4 and 5"));
    settings.only = vec![Count];
    assert!(run(&settings, go_on).unwrap().to_string().contains("steps 6 and 7"));
    let stop_in_ninth =
        |_| if WORKED.load(Relaxed) < 9 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
    assert_eq!(run(&settings, stop_in_ninth).unwrap_err().kind(), ErrorKind::Cancelled);
    let mut quick = settings.clone();
    quick.quick = true;
    assert!(run(&quick, go_on).unwrap_err().cause().contains("--quick"));
    assert!(run(&settings, go_on).unwrap().to_string().contains("steps 8 and 10"));

    let page = fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert!(page.contains("<td>&lt;none&gt;</td>") && !page.contains("Corrected") && !page.contains("paper"));
}
