//! Copies between a working type and its stored form.

/// Implements `From` both ways between two structs whose fields have the same names.
///
/// A field that either struct gains does not compile until it is named here, so the stored form cannot change unnoticed.
macro_rules! convert {
    ($working:ty, $stored:ty, { $($field:ident),* $(,)? }) => {
        impl From<$working> for $stored {
            fn from(it: $working) -> Self {
                Self { $($field: it.$field.into()),* }
            }
        }

        impl From<$stored> for $working {
            fn from(it: $stored) -> Self {
                Self { $($field: it.$field.into()),* }
            }
        }
    };
}
pub(super) use convert;
