//! Journal figures as SVG, PDF and PNG, with no system fonts.
