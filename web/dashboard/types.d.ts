// The replies of docs/http.md, as far as the dashboard reads them, and the two libraries.

interface Settings {
  simple?: boolean;
  signed?: boolean;
  bipartite?: boolean;
  discount?: boolean;
  window?: number;
  co_action?: number;
}

interface GraphStatus {
  name: string;
  settings: Settings;
  seq: number;
  vertices: number;
  edges: number;
  t: number | null;
  density: number;
  upper_bound: number;
  gap: number;
  optimal: boolean;
  lag_seconds: number;
  rules: number;
  alerts_firing: number;
  refreshes: number;
}

interface Status {
  refusals: Record<string, number>;
  storage: {ok: boolean; error: string | null};
  outbox: {depth: number; failed_attempts: number};
  graphs: GraphStatus[];
}

interface Sample {
  t: number | null;
  density: number;
  upper_bound: number;
  size: number;
}

interface Cluster {
  density: number;
  size: number;
  members: string[];
}

interface Clusters {
  clusters: Cluster[];
  rest_upper_bound: number;
}

interface Member {
  name: string;
  inside: number;
  total?: number; // Only in an alert.
  links?: number; // Only in a cluster.
}

interface Evidence {
  members: Member[];
  links: {u: string; v: string; w: number}[];
  link_count: number;
  first_activity?: number | null;
  last_activity?: number | null;
  objects?: {name: string; members: number}[];
}

interface Alert extends Cluster {
  id: number;
  rule: string;
  state: 'firing' | 'resolved';
  fired_at: number;
  resolved_at: number | null;
  peak_at: number;
  threshold: number;
  reason: string;
  acknowledged: boolean;
  muted: boolean;
}

/** What the detail panel shows: an alert, or else the cluster that had this rank. */
interface Subject {
  alert?: Alert;
  rank?: number;
  density: number;
  evidence: Evidence;
}

/** What a shared link holds. An empty string means "not chosen". */
interface Place {
  graph: string;
  alert: string;
  cluster: string; // The name of one member, because ranks change.
  member: string;
  q: string;
  span: string;
}

type Tone = 'bad' | 'warn' | 'good' | 'plain';
type Content = Node | string;

/** To the layout worker. Link i joins ends[2i] and ends[2i + 1]; a NaN position is unknown. */
interface LayoutJob {
  ends: Uint32Array;
  strengths: Float32Array;
  positions: Float32Array;
}

// Debian ships no declarations for these.
declare const Chart: any;
declare const d3: any;
declare const trustedTypes: any;
