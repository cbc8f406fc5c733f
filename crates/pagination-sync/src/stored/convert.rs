//! Declares stored types, and the copying between them and the working types.

/// A struct whose fields are left out where they have their default.
macro_rules! stored_struct {
    ($name:ident { $($field:ident: $type:ty),* $(,)? }) => {
        #[derive(Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default)]
        pub(super) struct $name {
            $(#[serde(skip_serializing_if = "super::convert::is_default")] $field: $type),*
        }
    };
}
pub(super) use stored_struct;

/// The same, with `From` both ways to a working type whose fields have the same names.
///
/// A field that the working type gains does not compile until it is named here, so the stored form cannot change unnoticed.
macro_rules! convert {
    ($working:ty => $name:ident { $($field:ident: $type:ty),* $(,)? }) => {
        stored_struct!($name { $($field: $type),* });

        impl From<$working> for $name {
            fn from(it: $working) -> Self {
                Self { $($field: it.$field.into()),* }
            }
        }

        impl From<$name> for $working {
            fn from(it: $name) -> Self {
                Self { $($field: it.$field.into()),* }
            }
        }
    };
}
pub(super) use convert;

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
