export { replicaSetName } from '../../packages/mongql/src/workspace/database/replica-set.js';
