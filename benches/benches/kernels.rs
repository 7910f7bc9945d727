//! The single-threaded workloads under criterion, which tracks them from run to run.

use criterion::Criterion;
use darkdress_benches::workloads;
use darkdress_numerics::InstructionSet;

fn main() -> anyhow::Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    let widest = InstructionSet::current();
    for mut workload in workloads()? {
        for set in InstructionSet::available().filter(|&set| workload.vectorised || set == widest) {
            set.make_current();
            let name =
                if workload.vectorised { format!("{} ({set})", workload.name) } else { workload.name.into() };
            criterion.bench_function(&name, |bencher| {
                bencher.iter(|| (workload.run)().expect("the workload failed"))
            });
        }
    }
    criterion.final_summary();
    Ok(())
}
