using System.Runtime.ExceptionServices;

namespace VcQueue.Workloads;

/// <summary>
/// A bounded queue from one thread to another. The taker gets all that has gathered, so under load the threads meet once
/// for each batch, while a lone item waits for nothing.
/// </summary>
internal sealed class Handoff<T>(int capacity)
{
    private readonly object _gate = new();
    private List<T> _gathering = [];
    private List<T> _taken = [];
    private Exception? _fault;
    private bool _closed;

    /// <summary>Waits for room and adds the items. False once the queue is closed.</summary>
    public bool Put(params ReadOnlySpan<T> items)
    {
        lock (_gate)
        {
            while (_gathering.Count >= capacity && !_closed)
            {
                Monitor.Wait(_gate);
            }

            if (!_closed)
            {
                _gathering.AddRange(items);
                Monitor.Pulse(_gate);
            }

            return !_closed;
        }
    }

    /// <summary>Waits for items, which are valid until the next call. After the last: null, or the fault that closed the queue.</summary>
    public List<T>? Take()
    {
        lock (_gate)
        {
            while (_gathering.Count == 0 && !_closed)
            {
                Monitor.Wait(_gate);
            }

            _taken.Clear();
            (_gathering, _taken) = (_taken, _gathering);
            Monitor.Pulse(_gate);
            if (_taken.Count == 0 && _fault is not null)
            {
                ExceptionDispatchInfo.Throw(_fault);
            }

            return _taken.Count > 0 ? _taken : null;
        }
    }

    /// <summary>Lets no more in. Any thread may call it, and the first call counts.</summary>
    public void Close(Exception? fault = null)
    {
        lock (_gate)
        {
            _fault = _closed ? _fault : fault;
            _closed = true;
            Monitor.PulseAll(_gate);
        }
    }
}
