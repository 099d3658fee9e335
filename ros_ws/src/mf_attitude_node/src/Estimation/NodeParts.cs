using MfAttitude.Node.Hosting;
using MfAttitude.Node.Parameters;

namespace MfAttitude.Node.Estimation;

/// <summary>What the node's inputs and outputs share.</summary>
internal sealed record NodeParts(NodeSettings Settings, Endpoints Endpoints, Findings Findings, FrameTree Tree, PublishedFrames Frames, ImuClock ImuClock, FilterDriver Driver);
