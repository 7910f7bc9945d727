//! A dark-matter halo's phase space, evolved together with an inspiral.
