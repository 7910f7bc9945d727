//! A checkpoint moves between processors. This changes the whole process, so it is a test program of its own.

use darkdress_detector::Detector;
use darkdress_inference::{Inference, Likelihood, Model, Signal, Status, Window};
use darkdress_numerics::InstructionSet;
use darkdress_system::{Binary, Spike};
use darkdress_units::{Length, Mass};

#[test]
fn a_run_that_stopped_on_vector_code_goes_on_with_any_other() {
    let likelihood = || {
        let binary = Binary::new(Mass::solar(1e3), Mass::solar(1.4)).unwrap();
        let spike = Spike::primordial(binary.primary()).unwrap();
        let signal =
            Signal::new(&Model::default(), binary, spike, Length::megaparsecs(76.0), Window::default());
        Likelihood::new(signal.unwrap(), Detector::Lisa).unwrap()
    };
    let widest = InstructionSet::current();
    for model in [Model::default(), Model::Vacuum] {
        let run = |set: InstructionSet, checkpoint: Option<&[u8]>| {
            set.make_current();
            let likelihood = likelihood();
            let inference =
                Inference::new(&likelihood, model.clone()).effective_samples(100).log_evidence_error(1.0);
            checkpoint
                .map_or(inference.clone().max_calls(1000), |bytes| inference.resume(bytes))
                .posterior()
                .unwrap()
        };
        let stopped = run(widest, None);
        for set in InstructionSet::available() {
            assert_eq!(run(set, Some(stopped.checkpoint().unwrap())).status(), Status::Converged, "{set}");
        }
    }
}
