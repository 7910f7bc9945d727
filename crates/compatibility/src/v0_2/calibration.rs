//! The API of `darkdress-calibration` 0.2.0, as `list_api.py` wrote it.

use darkdress_calibration::*;

casts! {
    Coefficient { Alpha1 = 0, Alpha2 = 1, Zeta = 2 };
    Predictor { Refit = 0, Paper = 1, Analytic = 2 };
    Set { Calibration = 0, Validation = 1 };
}

exports! {
    darkdress_calibration::halo = darkdress_halo;
    darkdress_calibration::system = darkdress_system;
    darkdress_calibration::units = darkdress_units;
    darkdress_calibration::waveform = darkdress_waveform;
}
