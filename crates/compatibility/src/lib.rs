//! A program that uses the whole public API of each released crate. It is never run: the check is that it compiles.
//!
//! If a change breaks it, the change would break a user's program too. So never edit a line to make it compile.
//! README.md says how to add a release.

use std::panic::{RefUnwindSafe, UnwindSafe};

/// Calls each function with arguments of exactly the released types. Generic parameters stand in square brackets.
macro_rules! functions {
    ($($($path:ident)::+ $([$($generics:tt)*])? ($($argument:ident: $kind:ty),*) $(-> $output:ty)?;)*) => {$(
        const _: () = {
            fn _call<$($($generics)*)?>($($argument: $kind),*) $(-> $output)? {
                $($path)::+($($argument),*)
            }
        };
    )*};
}

/// The same, for functions that must stay `const`.
macro_rules! const_functions {
    ($($($path:ident)::+ $([$($generics:tt)*])? ($($argument:ident: $kind:ty),*) $(-> $output:ty)?;)*) => {$(
        const _: () = {
            const fn _call<$($($generics)*)?>($($argument: $kind),*) $(-> $output)? {
                $($path)::+($($argument),*)
            }
        };
    )*};
}

/// Reads each constant.
macro_rules! constants {
    ($($($path:ident)::+: $kind:ty;)*) => {$(const _: $kind = $($path)::+;)*};
}

/// Builds each variant or struct from all of its fields, so that none may be added.
macro_rules! built {
    ($($($path:ident)::+ $(($($part:ty),*))? $({ $($field:ident: $kind:ty),* })?;)*) => {$(
        const _: () = {
            fn _build() -> impl Sized {
                $($path)::+ $(($($crate::any::<$part>()),*))? $({ $($field: $crate::any::<$kind>()),* })?
            }
        };
    )*};
}

/// Reads the public fields of each variant or struct that may gain more.
macro_rules! read {
    ($($($path:ident)::+ { $($field:ident: $kind:ty),* };)*) => {$(
        const _: () = {
            fn _read() -> bool {
                matches!($crate::any(), $($path)::+ { $($field,)* .. } if {
                    $(let _: *const $kind = &raw const $field;)*
                    true
                })
            }
        };
    )*};
}

/// The same, for generic structs. Their parameters follow `for`.
macro_rules! generic_fields {
    ($($owner:ty { $($field:ident: $kind:ty),* } for [$($generics:tt)*];)*) => {$(
        const _: () = {
            fn _read<$($generics)*>(this: &$owner) {
                $(let _: *const $kind = &raw const this.$field;)*
            }
        };
    )*};
}

/// Casts each variant of an enum without fields to its number. A variant with fields would forbid the cast.
macro_rules! casts {
    ($($owner:ty { $($variant:ident = $value:literal),* };)*) => {$($(
        const _: () = assert!(<$owner>::$variant as usize == $value);
    )*)*};
}

/// Requires these traits of each type. Generic parameters follow `for`.
macro_rules! implements {
    ($($kind:ty: [$($bounds:tt)*] $(for [$($generics:tt)*])?;)*) => {$(
        const _: () = {
            #[allow(clippy::implied_bounds_in_impls)]
            fn _has<$($($generics)*)?>(this: *const $kind) -> *const (impl ?Sized + $($bounds)*) {
                this
            }
        };
    )*};
}

/// Requires two paths to lead to one item. Two items of one name would make the last import ambiguous.
macro_rules! exports {
    ($($($path:ident)::+ = $($source:ident)::+;)*) => {$(
        #[allow(unused_imports)]
        #[deny(ambiguous_glob_imports)]
        const _: () = {
            mod both {
                mod export {
                    pub(crate) use $($path)::+ as Same;
                }
                mod source {
                    pub(crate) use $($source)::+ as Same;
                }
                pub(crate) use {export::*, source::*};
            }
            use both::Same as _;
        };
    )*};
}

pub mod v0_1;
pub mod v0_2;

/// The automatic traits that let a value move between threads. A new private field can take them away unseen.
pub trait Threadsafe: Send + Sync + Unpin {}
impl<T: Send + Sync + Unpin + ?Sized> Threadsafe for T {}

/// The automatic traits that `catch_unwind` asks for.
pub trait Unwinds: UnwindSafe + RefUnwindSafe {}
impl<T: UnwindSafe + RefUnwindSafe + ?Sized> Unwinds for T {}

/// Stands for a value of whatever type is needed.
fn any<T>() -> T {
    unreachable!("this program is only compiled")
}
