//! The `security` component.

use std::num::{NonZeroU32, NonZeroUsize};
use std::sync::Arc;

use tokio::sync::Semaphore;

use super::HashAlgorithm;
use super::encryption::YiiCipher;
use super::secrets::Secrets;
use crate::__private::{Registration, inventory};
use crate::Result;
use crate::check::Mistake;
use crate::class::{Class, Component};
use crate::di::{Dependency, Inject, Plan, Recipe};

/// Hashes passwords, signs and encrypts. It is the component `security`, and clones are cheap.
#[derive(Clone)]
pub struct Security(pub(super) Arc<Inner>);

#[derive(Clone)]
pub(super) struct Inner {
    pub(super) secrets: Secrets,
    pub(super) password_params: argon2::Params,
    /// Bounds the memory and the cores that a flood of logins can take.
    permits: Arc<Semaphore>,
    pub(super) mac_hash: HashAlgorithm,
    pub(super) cipher: YiiCipher,
    pub(super) derivation_iterations: u32,
}

impl Component for Security {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let memory = plan.optional("password_memory", || argon2::Params::DEFAULT_M_COST);
        let iterations = plan.optional("password_iterations", || argon2::Params::DEFAULT_T_COST);
        let password_params =
            argon2::Params::new(memory, iterations, 1, None).unwrap_or_else(|error| {
                let key = if iterations == 0 {
                    "password_iterations"
                } else {
                    "password_memory"
                };
                plan.report(Mistake::new(&plan.origin_of(key), error.to_string()));
                argon2::Params::DEFAULT
            });
        let cores = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let permits = plan
            .optional("max_concurrent_hashes", cores)
            .get()
            .min(Semaphore::MAX_PERMITS);
        let rounds: Option<NonZeroU32> = plan.optional("derivation_iterations", || None);
        Recipe::ready(Self(Arc::new(Inner {
            secrets: Secrets::plan(plan),
            password_params,
            permits: Arc::new(Semaphore::new(permits)),
            mac_hash: plan.optional("mac_hash", || HashAlgorithm::Sha256),
            cipher: plan.optional("cipher", || YiiCipher::Aes128),
            derivation_iterations: rounds.map_or(100_000, u32::from),
        })))
    }
}

inventory::submit!(Registration(Class::of::<Security>));

impl Inject for Security {
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self> {
        crate::__private::handle(plan, dependency)
    }
}

impl Security {
    /// Does slow work on a thread of its own, once one of the permits is free.
    pub(super) async fn slowly<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        // The thread holds the permit, so a request that gives up does not make room for more work.
        let (permit, security) = (self.0.permits.clone().acquire_owned().await?, self.clone());
        tokio::task::spawn_blocking(move || {
            let _permit = permit;
            work(&security)
        })
        .await?
    }
}
