// Keeps one graph's alerts, clusters and history current, at a bounded cost to the daemon.

import {ask} from './api.js';

export const TOP_CLUSTERS = 10;
const CORE_MEMBERS = 5;
const ALERTS_A_PAGE = 500;
const HISTORY_SAMPLES = 4096; // All that the daemon keeps.
// After each request a resource rests this many times as long as the request took. On a large
// graph the page then updates less often, and the engine keeps its time for updates.
const REST_FACTOR = 10;
// The status does not show that somebody else acknowledged or muted an alert.
const ALERTS_STALE_MS = 5000;

/** @template T */
export class Resource {
  /**
   * @param {() => Promise<T>} load
   * @param {() => void} onChange
   */
  constructor(load, onChange) {
    /** @type {T | undefined} */
    this.value = undefined;
    /** Why the last request failed. */
    this.error = '';
    this.load = load;
    this.onChange = onChange;
    this.version = '';
    this.restUntil = 0;
    this.requests = 0;
  }

  /**
   * Loads it, unless it has this version already or is resting.
   * @param {string} version
   */
  keepAt(version) {
    if ((version === this.version && !this.error) || performance.now() < this.restUntil) return;
    this.version = version;
    this.reload();
  }

  /** Loads it now. An older request that is still on its way is ignored. */
  async reload() {
    const request = ++this.requests;
    const start = performance.now();
    this.restUntil = Infinity;
    const [result] = await Promise.allSettled([this.load()]);
    if (request !== this.requests) return;
    const end = performance.now();
    this.restUntil = end + (result.status === 'fulfilled' ? REST_FACTOR * (end - start) : 1000);
    if (result.status === 'fulfilled') this.value = result.value;
    this.error = result.status === 'fulfilled' ? '' : result.reason.message;
    this.onChange();
  }
}

/**
 * Firing before resolved, unseen before acknowledged, and then the newest first.
 * @param {Alert} a
 * @param {Alert} b
 */
function byUrgency(a, b) {
  const urgency = (/** @type {Alert} */ alert) =>
    alert.state !== 'firing' ? 0 : alert.acknowledged || alert.muted ? 1 : 2;
  return urgency(b) - urgency(a) || b.id - a.id;
}

export class Feed {
  /**
   * @param {string} graph
   * @param {() => void} onChange
   */
  constructor(graph, onChange) {
    this.graph = graph;
    this.onChange = onChange;
    this.alertLimit = ALERTS_A_PAGE;
    this.alerts = new Resource(() => this.loadAlerts(), onChange);
    /** @type {Resource<Clusters>} */
    this.clusters = new Resource(() => ask('clusters', {graph, top: TOP_CLUSTERS}), onChange);
    /** @type {Resource<Sample[]>} */
    this.history = new Resource(
        async () => (await ask('history', {graph, limit: HISTORY_SAMPLES})).history, onChange);
    /** @type {Resource<Subject | null> | undefined} */
    this.subject = undefined;
    /** What `subject` is; a new object whenever that changes. */
    this.choice = {alert: '', cluster: ''};
    this.version = '';
  }

  /** @param {GraphStatus} status */
  update(status) {
    this.version = `${status.seq} ${status.edges} ${status.refreshes}`;
    const period = Math.floor(performance.now() / ALERTS_STALE_MS);
    this.alerts.keepAt(`${this.version} ${status.alerts_firing} ${status.rules} ${period}`);
    this.history.keepAt(this.version);
    this.clusters.keepAt(this.version);
  }

  /**
   * Makes `subject` the alert with this id, or else the cluster of this member.
   * @param {{alert: string, cluster: string}} choice
   */
  follow({alert, cluster}) {
    if (alert !== this.choice.alert || cluster !== this.choice.cluster || !this.subject) {
      this.choice = {alert, cluster};
      this.subject = new Resource(
          () => alert ? this.loadAlert(alert) : this.loadCluster(cluster), this.onChange);
    }
    if (alert) {
      const listed = this.alerts.value?.find(({id}) => String(id) === alert);
      this.subject.keepAt(JSON.stringify([listed?.state, listed?.peak_at, listed?.density,
        listed?.acknowledged, listed?.muted]));
    } else if (this.clusters.value) {
      this.subject.keepAt(`${this.clusters.version} ${this.rankOf(cluster)}`);
    }
  }

  /**
   * Counts from 1; 0 if the member is in no listed cluster.
   * @param {string} member
   */
  rankOf(member) {
    return 1 + (this.clusters.value?.clusters ?? []).findIndex((c) => c.members.includes(member));
  }

  /**
   * When the member that names the followed cluster has left it, another who can take its place.
   * @param {string} member
   */
  heirOf(member) {
    if (member !== this.choice.cluster || this.rankOf(member) > 0) return undefined;
    const core = this.subject?.value?.evidence.members.slice(0, CORE_MEMBERS);
    return core?.find(({name}) => this.rankOf(name) > 0)?.name;
  }

  hasOlderAlerts() {
    return (this.alerts.value?.length ?? 0) >= this.alertLimit;
  }

  showOlderAlerts() {
    this.alertLimit += ALERTS_A_PAGE;
    this.alerts.reload();
  }

  /** @private */
  async loadAlerts() {
    const {graph, alertLimit} = this;
    /** @type {Alert[]} */
    const alerts = (await ask('alerts', {graph, limit: alertLimit})).alerts;
    // One that still fires is listed however old it is.
    if (alerts.length >= alertLimit) {
      alerts.push(...(await ask('alerts', {graph, state: 'firing'})).alerts);
    }
    return [...new Map(alerts.map((alert) => [alert.id, alert])).values()].sort(byUrgency);
  }

  /**
   * @private
   * @param {string} id
   * @returns {Promise<Subject>}
   */
  async loadAlert(id) {
    const {alert} = await ask(`alerts/${encodeURIComponent(id)}`, {graph: this.graph});
    return {alert, density: alert.density, evidence: alert.evidence};
  }

  /**
   * @private
   * @param {string} member
   * @returns {Promise<Subject | null>}
   */
  async loadCluster(member) {
    const rank = this.rankOf(member);
    if (rank === 0) return null;
    const {cluster} = await ask(`clusters/${rank}`, {graph: this.graph});
    /** @type {Subject} */
    const subject = {rank, density: cluster.density, evidence: cluster.evidence};
    if (subject.evidence.members.some(({name}) => name === member)) return subject;
    throw new Error('The clusters are changing places; looking again.');
  }
}
