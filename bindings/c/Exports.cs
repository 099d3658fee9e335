using System.Runtime.InteropServices;

namespace MfAttitude.Native;

/// <summary>The functions of mf_attitude.h, which documents them. An exception that left one would end the caller's process.</summary>
internal static unsafe class Exports
{
    private static readonly nint Version = Marshal.StringToCoTaskMemUTF8(typeof(Exports).Assembly.GetName().Version!.ToString(3));
    private static readonly nint NoError = Marshal.StringToCoTaskMemUTF8("");

    [ThreadStatic]
    private static nint _lastError;

    private enum Status
    {
        Ok,
        Dropped,
        InvalidArgument,
        Failed,
    }

    [UnmanagedCallersOnly(EntryPoint = "mf_version")]
    private static nint GetVersion() => Version;

    [UnmanagedCallersOnly(EntryPoint = "mf_last_error")]
    private static nint GetLastError() => _lastError == 0 ? NoError : _lastError;

    [UnmanagedCallersOnly(EntryPoint = "mf_create")]
    private static Status Create(MotionModel model, nint* filter) => Guard((model, filter: (nint)filter), static call =>
    {
        *NotNull((nint*)call.filter, "filter") = 0;
        *(nint*)call.filter = GCHandle<Session>.ToIntPtr(new(new(new() { MotionModel = call.model })));
        return Admission.Accepted;
    });

    [UnmanagedCallersOnly(EntryPoint = "mf_destroy")]
    private static void Destroy(nint filter) => GCHandle<Session>.FromIntPtr(filter).Dispose();

    [UnmanagedCallersOnly(EntryPoint = "mf_add_imu")]
    private static Status AddImu(nint filter, long stampNs, nint gyro, nint accel) => Guard((filter, stampNs, gyro, accel), static call =>
    {
        SessionOf(call.filter).AddImu(call.stampNs, Vector(call.gyro, "gyro"), call.accel == 0 ? null : Vector(call.accel, "accel"));
        return Admission.Accepted;
    });

    [UnmanagedCallersOnly(EntryPoint = "mf_add_magnetic_field")]
    private static Status AddField(nint filter, long stampNs, nint mag) => Guard((filter, stampNs, mag), static call =>
        SessionOf(call.filter).Feed.AddField(call.stampNs, Vector(call.mag, "mag")));

    [UnmanagedCallersOnly(EntryPoint = "mf_add_attitude")]
    private static Status AddAttitude(nint filter, long stampNs, nint xyzw, double stddev) =>
        Guard((filter, stampNs, xyzw, stddev), static call =>
        {
            double* q = NotNull((double*)call.xyzw, "quaternion");
            Mat3 noiseF = Mat3.Scalar(0.5 / VarianceOf(call.stddev));
            return SessionOf(call.filter).Feed.Filter.AddAttitude(call.stampNs, Rotation.FromQuaternion(q[0], q[1], q[2], q[3]), noiseF);
        });

    [UnmanagedCallersOnly(EntryPoint = "mf_add_body_velocity")]
    private static Status AddBodyVelocity(nint filter, long stampNs, nint velocity, double stddev) =>
        Guard((filter, stampNs, velocity, stddev), static call => SessionOf(call.filter).Feed.Filter.AddBodyVelocity(
            call.stampNs, Vector(call.velocity, "velocity"), Mat3.Scalar(VarianceOf(call.stddev)), source: 0));

    [UnmanagedCallersOnly(EntryPoint = "mf_add_world_velocity")]
    private static Status AddWorldVelocity(nint filter, long stampNs, nint velocity, double stddev) =>
        Guard((filter, stampNs, velocity, stddev), static call => SessionOf(call.filter).Feed.Filter.AddWorldVelocity(
            call.stampNs, Vector(call.velocity, "velocity"), Mat3.Scalar(VarianceOf(call.stddev)), source: 1));

    [UnmanagedCallersOnly(EntryPoint = "mf_get_estimate")]
    private static Status GetEstimate(nint filter, nint estimate) => Guard((filter, estimate), static call =>
    {
        *NotNull((Estimate*)call.estimate, "estimate") = SessionOf(call.filter).Latest;
        return Admission.Accepted;
    });

    [UnmanagedCallersOnly(EntryPoint = "mf_estimate_batch")]
    private static Status EstimateBatch(
        MotionModel model, byte smooth, nuint n, long* stampsNs, Vec3* gyro, Vec3* accel, Vec3* mag,
        Rotation* mean, Mat3* f, Mat3* covariance, bool* known) =>
        Guard((model, smooth, batch: new Batch((long)n, stampsNs, gyro, accel, mag, mean, f, covariance, known)), static call =>
        {
            call.batch.Run(new() { MotionModel = call.model }, call.smooth != 0);
            return Admission.Accepted;
        });

    /// <summary>The arguments are passed along, not captured, so that a call allocates nothing.</summary>
    private static Status Guard<T>(T arguments, Func<T, Admission> work)
    {
        try
        {
            return work(arguments) == Admission.Accepted ? Status.Ok : Status.Dropped;
        }
        catch (Exception error)
        {
            Marshal.FreeCoTaskMem(_lastError);
            _lastError = 0;
            _lastError = error is OutOfMemoryException ? 0 : Marshal.StringToCoTaskMemUTF8(error.Message);
            return error is ArgumentException ? Status.InvalidArgument : Status.Failed;
        }
    }

    private static T* NotNull<T>(T* pointer, string name)
        where T : unmanaged => pointer is null ? throw new ArgumentException($"{name} must not be NULL.") : pointer;

    private static Vec3 Vector(nint pointer, string name) => *NotNull((Vec3*)pointer, name);

    private static Session SessionOf(nint filter) => GCHandle<Session>.FromIntPtr((nint)NotNull((byte*)filter, "filter")).Target;

    private static double VarianceOf(double stddev) =>
        stddev is >= 1e-5 and <= 1e3 ? stddev * stddev : throw new ArgumentException($"stddev must be from 1e-5 to 1000, but is {stddev}.");
}
