/**
 * Whether a name is being looked up. That holds one of Node's four threads and cannot be cancelled, and `process.exit`
 * waits for it: 5 s for an absent name in .local, and longer with a dead name server.
 */
export const isLookingUp = (): boolean => process.getActiveResourcesInfo().includes('GetAddrInfoReqWrap');
