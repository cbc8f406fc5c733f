//! The integers that other people's APIs count in.

/// An integer type, or an `Option` of one, that serves as an offset, a page number, a size or a total.
///
/// A walk that would count past what the type holds ends with an error.
#[diagnostic::on_unimplemented(message = "`{Self}` is not an integer, or an `Option` of one")]
pub trait Count: Integer + Copy + Send + Sync + 'static {}

/// It is not public API, so no other crate implements [`Count`].
#[diagnostic::on_unimplemented(message = "`{Self}` is not an integer, or an `Option` of one")]
pub trait Integer {
    /// The most that it can count.
    const MOST: u64;

    /// `count` is no more than `MOST`.
    fn from_count(count: u64) -> Self;

    /// `None` if it is absent or negative.
    fn to_count(self) -> Option<u64>;
}

macro_rules! counts {
    ($($integer:ty)*) => {$(
        impl Count for $integer {}

        impl Integer for $integer {
            const MOST: u64 = Self::MAX as u64;

            fn from_count(count: u64) -> Self {
                count as Self
            }

            fn to_count(self) -> Option<u64> {
                u64::try_from(i128::try_from(self).ok()?).ok()
            }
        }
    )*};
}
counts!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);

impl<N: Count> Count for Option<N> {}

impl<N: Count> Integer for Option<N> {
    const MOST: u64 = N::MOST;

    fn from_count(count: u64) -> Self {
        Some(N::from_count(count))
    }

    fn to_count(self) -> Option<u64> {
        self?.to_count()
    }
}
