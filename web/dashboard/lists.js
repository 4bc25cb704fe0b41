// The list of alerts and the list of current clusters.

import {badge, byId, element, fill, fillRows, nameTag} from './dom.js';
import {amount, bound, count, flctl, instant, whole} from './format.js';
import {linkToSubject, matcher} from './place.js';

/** @typedef {import('./feed.js').Feed} Feed */

const NAMES_SHOWN = 4;

/**
 * Every mark of an alert, the most telling first.
 * @param {Alert} alert
 */
export function badgesOf(alert) {
  const firing = alert.state === 'firing';
  const seen = alert.acknowledged || alert.muted;
  const badges = [firing ? badge(seen ? 'warn' : 'bad', 'Firing') : badge('plain', 'Resolved')];
  if (alert.muted) badges.push(badge('plain', 'Muted'));
  if (alert.acknowledged) badges.push(badge('plain', 'Acknowledged'));
  return badges;
}

/**
 * @param {Feed} feed
 * @param {GraphStatus} graph
 * @param {Place} place
 */
export function showAlerts(feed, graph, place) {
  const all = feed.alerts.value ?? [];
  const fits = matcher(place.q);
  const found = all.filter((alert) => alert.members.some(fits));
  fillRows(byId('alerts'), found.map((alert) => {
    const id = String(alert.id);
    return row(id, linkToSubject({alert: id}), id === place.alert,
        line([element('b', {}, `Alert ${id}`), ' · ', nameTag(alert.rule)],
            ...badgesOf(alert).slice(0, 2).reverse()),
        line([`${count(alert.size, 'member')} · density ${amount(alert.density)}`],
            shortInstant(alert.fired_at, graph.t ?? 0)));
  }));
  fill(byId('alerts-count'), found.length < all.length ?
      `${whole(found.length)} of ${whole(all.length)}` : all.length > 0 ? 'fired, UTC' : '');
  byId('older-alerts').hidden = !feed.hasOlderAlerts();
  fill(byId('marks-limit'), feed.hasOlderAlerts() ? `(the newest ${whole(feed.alertLimit)})` : '');

  /** @type {Content[]} */
  const none = graph.rules > 0 ? ['No alert so far.'] :
      ['Alerts need a rule:', element('code', {}, flctl(graph.name, 'rule add rings'))];
  const reason = all.length > 0 ? ['No listed alert has such a member.'] : none;
  explain('alerts-empty', feed.alerts, found.length > 0 ? [] : reason);
}

/**
 * @param {Feed} feed
 * @param {Place} place
 */
export function showClusters(feed, place) {
  const all = feed.clusters.value?.clusters ?? [];
  const fits = matcher(place.q);
  const chosen = place.alert ? 0 : feed.rankOf(place.cluster);
  const rows = all.flatMap((cluster, i) => {
    const names = cluster.members.filter(fits).slice(0, NAMES_SHOWN);
    if (names.length === 0) return [];
    return row(cluster.members[0], linkToSubject({cluster: names[0]}), i + 1 === chosen,
        line([element('b', {}, `Cluster ${i + 1}`), ` · ${count(cluster.size, 'member')}`],
            element('b', {}, amount(cluster.density))),
        line(names.flatMap((name) => [', ', nameTag(name)]).slice(1), element('meter',
            {'aria-hidden': 'true', 'value': String(cluster.density / all[0].density)})));
  });
  fillRows(byId('clusters'), rows);
  const rest = feed.clusters.value?.rest_upper_bound ?? 0;
  fill(byId('rest'), rest > 0 ? `Proven: nothing outside them passes ${bound(rest)}.` : '');
  const reason = all.length > 0 ? 'No listed cluster has such a member.' : 'No edges just now.';
  explain('clusters-empty', feed.clusters, rows.length > 0 ? [] : [reason]);
}

/**
 * @param {string} key
 * @param {string} href
 * @param {boolean} chosen
 * @param {...Content} cells
 */
function row(key, href, chosen, ...cells) {
  return element('a', {'data-key': key, href, 'aria-current': String(chosen)}, ...cells);
}

/**
 * @param {Content[]} left It is cut short if there is no room.
 * @param {...Content} right
 */
function line(left, ...right) {
  return element('div', {}, element('span', {class: 'clip'}, ...left), ...right);
}

/**
 * @param {string} id
 * @param {{value: unknown, error: string}} resource
 * @param {Content[]} whenLoaded
 */
function explain(id, resource, whenLoaded) {
  fill(byId(id), ...(resource.value === undefined ? [resource.error || 'Loading…'] : whenLoaded));
}

/**
 * With the date only when it is not the date of `now`.
 * @param {number} time
 * @param {number} now
 */
function shortInstant(time, now) {
  const [day, clock] = instant(time).split(' ');
  return instant(now).startsWith(day) ? clock : `${day} ${clock.slice(0, 5)}`;
}
