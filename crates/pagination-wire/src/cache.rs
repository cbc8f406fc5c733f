//! A pool of connections for each set of certificates, so that no request travels under another's identity or trust.

use std::sync::{Arc, Mutex, PoisonError};

use pagination_core::{Certificates, Error};

/// Bounds the memory and the sockets of a client that meets ever more certificates.
const MOST_ENTRIES: usize = 16;

/// A `T` for each set of certificates. The entry that was used last is at the end.
#[derive(Debug)]
pub struct CertificateCache<T>(Mutex<Vec<(Certificates, Arc<T>)>>);

impl<T> Default for CertificateCache<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> CertificateCache<T> {
    /// The entry for `certificates`, from `make` if there is none.
    pub fn get_or_make(
        &self,
        certificates: &Certificates,
        make: impl FnOnce() -> Result<T, Error>,
    ) -> Result<Arc<T>, Error> {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let value = match entries.iter().rposition(|(known, _)| known == certificates) {
            Some(index) => entries.remove(index).1,
            None => Arc::new(make()?),
        };
        if entries.len() >= MOST_ENTRIES {
            entries.remove(0);
        }
        entries.push((certificates.clone(), Arc::clone(&value)));
        Ok(value)
    }
}
