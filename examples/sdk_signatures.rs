//! Four signatures that SDKs have made public, each on a walk: no bound is added, and `Send` is inferred.
//!
//! Beside a loop by hand, each also fails on a cursor that comes twice, and takes limits, retries and a rate as settings.

use futures_util::future::BoxFuture;
use futures_util::stream::BoxStream;
use futures_util::{Stream, StreamExt, TryStreamExt};
use pagination_client::function::{Batch, unboxed};
use pagination_client::http::Uri;
use serde::de::DeserializeOwned;

/// As in a generated client: it borrows the client, and pages by a token.
pub(crate) fn by_token(sdk: &Sdk) -> impl Stream<Item = Result<u32, ApiError>> + Unpin + '_ {
    unboxed::cursor_async(async |token: Option<String>| sdk.list(token.as_deref()).await.map(Page::parts))
        .items(ApiError::of_walk)
}

/// It goes on from a page that the caller has. A `Uri` has no serde, and `T` may be tied to its thread.
pub(crate) fn from_first_page<T: DeserializeOwned + 'static>(
    first: Page<T, Uri>,
    sdk: &Sdk,
) -> impl Stream<Item = Result<T, ApiError>> + '_ {
    unboxed::after_async(first.parts(), async |uri| sdk.get(&uri).await.map(Page::parts))
        .items(ApiError::of_walk)
}

/// Each call borrows a context that can be neither cloned nor shared.
pub(crate) fn with_context<'a, C: Send + 'a, T: Send + 'a, F>(
    context: C,
    fetch: F,
) -> BoxStream<'a, Result<T, ApiError>>
where
    F: for<'c> Fn(&'c C, u32) -> BoxFuture<'c, Result<Page<T, String>, ApiError>> + Send + 'a,
{
    let list = unboxed::cursor_async_with((context, fetch), async |(context, fetch), at: Option<u32>| {
        let page = fetch(&context, at.unwrap_or(0)).await;
        ((context, fetch), page.map(|page| page.by_offset(at.unwrap_or(0))))
    });
    list.items(ApiError::of_walk).boxed()
}

/// The error cannot be printed, and only the client knows whether its futures are `Send`.
pub(crate) fn over_any_client<C: AnyClient + Clone>(
    client: &C,
) -> impl Stream<Item = Result<u32, C::Error>> + Unpin + use<C> {
    let list = unboxed::cursor_async_with(client.clone(), async |client, id| {
        let page = client.after(id).await;
        (client, page.map(|(ids, more)| Batch::new(ids).next_after(|&id| id).has_more(more)))
    });
    list.items(|error| C::error(error.to_string()))
}

#[derive(Debug)]
pub(crate) struct ApiError(String);

impl ApiError {
    fn of_walk(error: pagination_client::Error) -> Self {
        Self(error.to_string())
    }
}

pub(crate) struct Page<T, Next> {
    items: Vec<T>,
    next: Option<Next>,
}

impl<T, Next> Page<T, Next> {
    fn parts(self) -> (Vec<T>, Option<Next>) {
        (self.items, self.next)
    }

    fn by_offset(self, offset: u32) -> (Vec<T>, Option<u32>) {
        let next = self.next.and(Some(offset + self.items.len() as u32));
        (self.items, next)
    }
}

pub(crate) trait AnyClient {
    type Error;

    fn error(message: String) -> Self::Error;

    /// The ids after `id`, and whether there are more.
    fn after(&self, id: Option<u32>) -> impl Future<Output = Result<(Vec<u32>, bool), Self::Error>>;
}

/// A stand-in for a real client. It serves the numbers below 10, four at a time.
#[derive(Clone)]
pub(crate) struct Sdk;

impl Sdk {
    async fn list(&self, token: Option<&str>) -> Result<Page<u32, String>, ApiError> {
        tokio::task::yield_now().await;
        let from = token.map_or(Ok(0), str::parse::<u32>).map_err(|error| ApiError(error.to_string()))?;
        Ok(Page {
            items: (from..10).take(4).collect(),
            next: (from + 4 < 10).then(|| (from + 4).to_string()),
        })
    }

    async fn get<T: DeserializeOwned>(&self, uri: &Uri) -> Result<Page<T, Uri>, ApiError> {
        let Page { items, next } = self.list(uri.query()).await?;
        let items = serde_json::from_value(items.into()).map_err(|error| ApiError(error.to_string()))?;
        // The items are held across this wait, so the future is `Send` only if they are.
        tokio::task::yield_now().await;
        Ok(Page { items, next: next.and_then(|token| Uri::try_from(format!("/?{token}")).ok()) })
    }
}

impl AnyClient for Sdk {
    type Error = ApiError;

    fn error(message: String) -> ApiError {
        ApiError(message)
    }

    async fn after(&self, id: Option<u32>) -> Result<(Vec<u32>, bool), ApiError> {
        let token = id.map(|id| (id + 1).to_string());
        self.list(token.as_deref()).await.map(|page| (page.items, page.next.is_some()))
    }
}

/// It compiles only for a stream that is `Send`.
async fn all_of(numbers: impl Stream<Item = Result<u32, ApiError>> + Send) -> Result<Vec<u32>, ApiError> {
    numbers.try_collect().await
}

async fn show_all(sdk: &Sdk) -> Result<(), ApiError> {
    println!("by a token: {:?}", all_of(by_token(sdk)).await?);

    let first = sdk.get(&Uri::from_static("/")).await?;
    println!("from a first page: {:?}", all_of(from_first_page(first, sdk)).await?);

    let numbers =
        with_context(Sdk, |sdk, offset| Box::pin(async move { sdk.list(Some(&offset.to_string())).await }));
    println!("with a context: {:?}", all_of(numbers).await?);

    println!("over any client: {:?}", all_of(over_any_client(sdk)).await?);
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
pub(crate) async fn main() -> Result<(), String> {
    let task = tokio::spawn(async { show_all(&Sdk).await });
    task.await.map_err(|error| error.to_string())?.map_err(|error| error.0)
}
