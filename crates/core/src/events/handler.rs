//! Turns functions and closures, plain or async, into handlers.

use std::any::Any;
use std::sync::Arc;

use super::{Event, EventType};
use crate::__private::BoxFuture;
use crate::Result;

type Call<E> = dyn for<'a> Fn(&'a mut Event<E>) -> BoxFuture<'a, Result<()>> + Send + Sync;

/// A handler of the event `E`.
pub struct Handler<E>(pub(super) Arc<Call<E>>);

impl<E> Clone for Handler<E> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<E: Send + 'static> Handler<E> {
    /// A handler with data attached: `function` is called with `&data` and the event.
    ///
    /// This is also how an async closure gets at shared state, since one that borrows what it
    /// captured cannot be sent between threads.
    pub fn with<D, M>(data: D, function: impl Method<D, E, M>) -> Self
    where
        D: Send + Sync + 'static,
    {
        function.bind(Arc::new(data))
    }

    fn new(
        call: impl for<'a> Fn(&'a mut Event<E>) -> BoxFuture<'a, Result<()>> + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(call))
    }
}

/// A handler of any event.
#[derive(Clone)]
pub(crate) struct AnyHandler {
    pub(super) event: EventType,
    handler: Arc<dyn Any + Send + Sync>,
}

impl AnyHandler {
    pub(crate) fn new<E: 'static>(handler: Handler<E>) -> Self {
        Self {
            event: EventType::of::<E>(),
            handler: Arc::new(handler),
        }
    }

    pub(super) fn of<E: 'static>(&self) -> Option<&Handler<E>> {
        self.handler.downcast_ref()
    }
}

/// What a handler may return: nothing, or a `Result` whose error stops the event.
#[diagnostic::on_unimplemented(
    message = "a handler returns nothing or `yiron::Result<()>`",
    label = "this is `{Self}`"
)]
pub trait Outcome {
    #[doc(hidden)]
    fn into_result(self) -> Result<()>;
}

#[diagnostic::do_not_recommend]
impl Outcome for () {
    fn into_result(self) -> Result<()> {
        Ok(())
    }
}

#[diagnostic::do_not_recommend]
impl Outcome for Result<()> {
    fn into_result(self) -> Result<()> {
        self
    }
}

/// A function or closure of `&mut Event<E>`, plain or async. `M` only tells the two apart.
#[diagnostic::on_unimplemented(
    message = "this is not an event handler",
    note = "a handler takes `&mut Event<YourEvent>` and returns nothing or `Result<()>`",
    note = "an async closure cannot borrow what it captured: use `Handler::with(data, closure)`"
)]
pub trait IntoHandler<E, M> {
    #[doc(hidden)]
    fn into_handler(self) -> Handler<E>;
}

/// A function of `&D` and `&mut Event<E>`, plain or async, such as a method of a behaviour.
#[diagnostic::on_unimplemented(
    message = "this is not an event handler for `{D}`",
    note = "it must take `&{D}` and `&mut Event<YourEvent>`, and return nothing or `Result<()>`"
)]
pub trait Method<D, E, M>: 'static {
    #[doc(hidden)]
    fn bind(self, data: Arc<D>) -> Handler<E>;
}

pub struct Plain;
pub struct Async;

/// Names the future of an async function, which a `Fn` bound cannot do when it borrows.
pub trait AsyncCall<A>: Send + Sync + 'static {
    type Future: Future<Output: Outcome> + Send;

    fn start(&self, arguments: A) -> Self::Future;
}

impl<F, A, Fut> AsyncCall<(A,)> for F
where
    F: Fn(A) -> Fut + Send + Sync + 'static,
    Fut: Future<Output: Outcome> + Send,
{
    type Future = Fut;

    fn start(&self, (a,): (A,)) -> Fut {
        self(a)
    }
}

impl<F, A, B, Fut> AsyncCall<(A, B)> for F
where
    F: Fn(A, B) -> Fut + Send + Sync + 'static,
    Fut: Future<Output: Outcome> + Send,
{
    type Future = Fut;

    fn start(&self, (a, b): (A, B)) -> Fut {
        self(a, b)
    }
}

impl<E> IntoHandler<E, ()> for Handler<E> {
    fn into_handler(self) -> Self {
        self
    }
}

impl<E, F, R> IntoHandler<E, Plain> for F
where
    E: Send + 'static,
    F: Fn(&mut Event<E>) -> R + Send + Sync + 'static,
    R: Outcome,
{
    fn into_handler(self) -> Handler<E> {
        Handler::new(move |event| Box::pin(std::future::ready(self(event).into_result())))
    }
}

impl<E, F> IntoHandler<E, Async> for F
where
    E: Send + 'static,
    F: for<'a> AsyncCall<(&'a mut Event<E>,)>,
{
    fn into_handler(self) -> Handler<E> {
        Handler::new(move |event| {
            let future = self.start((event,));
            Box::pin(async move { future.await.into_result() })
        })
    }
}

impl<D, E, F, R> Method<D, E, Plain> for F
where
    D: Send + Sync + 'static,
    E: Send + 'static,
    F: Fn(&D, &mut Event<E>) -> R + Send + Sync + 'static,
    R: Outcome,
{
    fn bind(self, data: Arc<D>) -> Handler<E> {
        Handler::new(move |event| Box::pin(std::future::ready(self(&data, event).into_result())))
    }
}

impl<D, E, F> Method<D, E, Async> for F
where
    D: Send + Sync + 'static,
    E: Send + 'static,
    F: for<'a> AsyncCall<(&'a D, &'a mut Event<E>)>,
{
    fn bind(self, data: Arc<D>) -> Handler<E> {
        let function = Arc::new(self);
        Handler::new(move |event| {
            let (function, data) = (function.clone(), data.clone());
            Box::pin(async move { function.start((&*data, event)).await.into_result() })
        })
    }
}
