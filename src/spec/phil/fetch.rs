//! Merging sources into a master's shape.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::master::{Parameter, Shape};
use super::types::{Kind, Value, select};
use crate::Error;
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::formats::phil::syntax::{Body, Object, Place};
use crate::formats::phil::words::Word;

/// What one parameter came to.
pub(super) enum Fetched {
    /// With no place, it is the master's default.
    Words(Vec<Word>, Option<Place>),
    /// One for each member of the scope.
    Scope(Vec<Fetched>),
    /// Each instance, and whether the master has it already.
    Many(Vec<(Fetched, bool)>),
    /// Deprecated, and not given.
    Absent,
}

pub(super) struct Fetcher<'a> {
    pub(super) home: Option<&'a Path>,
    pub(super) diagnostics: &'a mut Diagnostics,
}

impl Fetcher<'_> {
    /// `given` is everything the sources say in this scope, lowest first.
    pub(super) fn scope<'o>(
        &mut self,
        parameters: &[Parameter],
        scope: &str,
        given: impl Iterator<Item = &'o Object>,
    ) -> Result<Vec<Fetched>, Error> {
        let mut given = given.peekable();
        let mut by_parameter: Vec<Vec<&Object>> = vec![Vec::new(); parameters.len()];
        if given.peek().is_some() {
            let aliases = parameters
                .iter()
                .enumerate()
                .filter_map(|(index, parameter)| Some((parameter.alias.as_deref()?, index)));
            let by_name: BTreeMap<&str, usize> = aliases
                .chain(
                    parameters
                        .iter()
                        .enumerate()
                        .map(|(index, parameter)| (parameter.name.as_str(), index)),
                )
                .collect();
            for object in given {
                match by_name.get(object.name.as_str()) {
                    Some(index) => by_parameter[*index].push(object),
                    None => self
                        .unused(object, scope, &|| text::suggestion(&object.name, by_name.keys())),
                }
            }
        }
        parameters
            .iter()
            .zip(by_parameter)
            .map(|(parameter, given)| {
                if parameter.multiple {
                    self.many(parameter, &given)
                } else {
                    self.one(parameter, &given)
                }
            })
            .collect()
    }

    fn unused(&mut self, object: &Object, scope: &str, advice: &dyn Fn() -> String) {
        match &object.body {
            Body::Scope(inner) => inner.iter().for_each(|member| {
                self.unused(member, &format!("{scope}{}.", text::clip(&object.name, 100)), advice)
            }),
            _ if object.is_variable => {}
            _ => self.diagnostics.warn(|| {
                object.place.says(&format!(
                    "'{scope}{}' is not a parameter, and is not used{}",
                    object.name,
                    advice()
                ))
            }),
        }
    }

    fn one(&mut self, parameter: &Parameter, given: &[&Object]) -> Result<Fetched, Error> {
        let misfit =
            |object: &Object, is: &str| object.place.error(format!("'{}' is {is}", parameter.path));
        let (of, default) = match &parameter.shape {
            Shape::Definition(of, default) => (of, default),
            Shape::Scope(members) => {
                let inner = given.iter().map(|object| {
                    if let Body::Scope(inner) = &object.body {
                        Ok(inner)
                    } else {
                        Err(misfit(object, "a scope, and takes no value"))
                    }
                });
                let inner: Vec<&Vec<Object>> = inner.collect::<Result<_, _>>()?;
                return self
                    .scope(members, &format!("{}.", parameter.path), inner.into_iter().flatten())
                    .map(Fetched::Scope);
            }
        };
        let mut last = None;
        for object in given {
            let words = match &object.body {
                Body::Definition(words) if of.kind == Kind::Choice => {
                    let (starred, in_vain) = select(default, words)
                        .map_err(|cause| parameter.invalid(words, Some(&object.place), &cause))?;
                    if in_vain {
                        self.diagnostics.warn(|| {
                            object.place.says(&format!(
                                "nothing is selected for '{}'; write *a *b, or a+b",
                                parameter.path
                            ))
                        });
                    }
                    starred
                }
                Body::Definition(words) => words.clone(),
                Body::Unresolved(_) if parameter.is_secret() => {
                    return Err(misfit(
                        object,
                        "given a $ that names no variable; single quotes keep a $",
                    ));
                }
                Body::Unresolved(cause) => {
                    return Err(object.place.error(format!("in '{}': {cause}", parameter.path)));
                }
                _ => return Err(misfit(object, "a definition, not a scope")),
            };
            last = Some((words, &object.place));
        }
        Ok(match last {
            Some((words, place)) if !parameter.deprecated || words != *default => {
                if parameter.deprecated {
                    self.diagnostics
                        .warn(|| place.says(&format!("'{}' is deprecated", parameter.path)));
                }
                Fetched::Words(words, Some(place.clone()))
            }
            _ if parameter.deprecated => Fetched::Absent,
            _ => Fetched::Words(default.clone(), None),
        })
    }

    /// The first occurrence in the master is a template. An instance equal to it is dropped, and
    /// equal instances collapse into the last of them.
    fn many(&mut self, parameter: &Parameter, given: &[&Object]) -> Result<Fetched, Error> {
        let template = self.one(parameter, &[])?;
        let mut instances = Vec::new();
        if !parameter.instances.is_empty() || !given.is_empty() {
            let mut all = Vec::new();
            for object in parameter.instances.iter().chain(given.iter().copied()) {
                let fetched = self.one(parameter, &[object])?;
                all.push((identity(parameter, &fetched, self.home)?, fetched));
            }
            let mut dropped: Vec<String> =
                identity(parameter, &template, self.home).into_iter().collect();
            dropped.extend((parameter.optional == Some(true)).then(|| Value::None.identity()));
            let survivors = |all: &[(String, Fetched)]| {
                let mut seen = BTreeSet::new();
                seen.extend(&dropped);
                let last_first = (0..all.len()).rev().filter(|index| {
                    !matches!(all[*index].1, Fetched::Absent) && seen.insert(&all[*index].0)
                });
                last_first.collect::<Vec<usize>>()
            };
            let (own, kept) = (survivors(&all[..parameter.instances.len()]), survivors(&all));
            // An instance given again counts as the master's only if it has not moved.
            let unmoved =
                own.iter().rev().zip(kept.iter().rev()).all(|(a, b)| all[*a].0 == all[*b].0);
            for (rank, index) in kept.iter().enumerate() {
                let in_master =
                    *index < parameter.instances.len() || unmoved && kept.len() - rank <= own.len();
                instances.push((std::mem::replace(&mut all[*index].1, Fetched::Absent), in_master));
            }
        }
        instances.extend((parameter.optional == Some(false)).then_some((template, true)));
        instances.reverse();
        Ok(if parameter.deprecated && instances.is_empty() {
            Fetched::Absent
        } else {
            Fetched::Many(instances)
        })
    }
}

/// Equal for results that count as the same. Making it converts, and so checks, every value.
pub(super) fn identity(
    parameter: &Parameter,
    fetched: &Fetched,
    home: Option<&Path>,
) -> Result<String, Error> {
    let parts: Result<Vec<String>, Error> = match (fetched, &parameter.shape) {
        (Fetched::Words(words, place), _) => {
            return Ok(parameter.value(words, place.as_ref(), home)?.identity());
        }
        (Fetched::Scope(all), Shape::Scope(members)) => members
            .iter()
            .zip(all)
            .map(|(member, fetched)| identity(member, fetched, home))
            .collect(),
        (Fetched::Many(instances), _) => {
            instances.iter().map(|(fetched, _)| identity(parameter, fetched, home)).collect()
        }
        _ => Ok(Vec::new()),
    };
    Ok(format!("({})", parts?.join(";")))
}

/// Each definition and each multiple parameter, in the master's order.
pub(super) fn flattened<'a>(
    parameters: &'a [Parameter],
    fetched: &'a [Fetched],
) -> Vec<(&'a Parameter, &'a Fetched)> {
    let flatten =
        |(parameter, fetched): (&'a Parameter, &'a Fetched)| match (&parameter.shape, fetched) {
            (Shape::Scope(members), Fetched::Scope(inner)) => flattened(members, inner),
            (_, Fetched::Absent) => Vec::new(),
            _ => vec![(parameter, fetched)],
        };
    parameters.iter().zip(fetched).flat_map(flatten).collect()
}

impl Fetched {
    /// Where the last word on it was said, unless that is the master.
    pub(super) fn place(&self) -> Option<&Place> {
        match self {
            Self::Words(_, place) => place.as_ref(),
            Self::Scope(members) => members.iter().rev().find_map(Self::place),
            Self::Many(instances) => instances
                .iter()
                .rev()
                .filter(|(_, in_master)| !in_master)
                .find_map(|(instance, _)| instance.place()),
            Self::Absent => None,
        }
    }
}
